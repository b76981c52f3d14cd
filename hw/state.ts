/**
 * A chip's latches and flip-flops: named fields that live in shared memory.
 *
 * ```ts ignore
 * const state = board.state("cmos", { index: Number, updating: Boolean });
 * state.index = 9;
 * ```
 *
 * A number is a signed 32-bit integer. All start as 0 or false, and every thread that declares the
 * same fields under the same name sees the same values. The chip's lock guards them.
 */

/** The fields of some state, each a `Number` or a `Boolean`. */
export type Fields = Record<string, NumberConstructor | BooleanConstructor>;

/** The state that has those fields. */
export type State<F extends Fields> = { -readonly [Name in keyof F]: ReturnType<F[Name]> };

/** Lays fields over shared words, one each. */
export function stateOver<F extends Fields>(words: Int32Array, fields: F): State<F> {
  const accessors = {};
  Object.entries(fields).forEach(([name, type], index) => {
    Object.defineProperty(accessors, name, {
      get: type === Boolean ? () => words[index] !== 0 : () => words[index],
      set: (value: number) => void (words[index] = value),
    });
  });
  // V8 inlines accessors that are on a prototype, but not those on the object itself.
  return Object.create(accessors);
}
