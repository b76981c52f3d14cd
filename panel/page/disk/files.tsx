/** The way to a file, its blocks, and what is in it if it is a folder. */
import { useRef } from "preact/hooks";
import type { FileView } from "../../protocol.ts";
import { many, size, span } from "../format.ts";

interface Props {
  path: string;
  answer?: FileView | undefined;
  failure?: string;
  unit: string;
  onPath(path: string): void;
  onBlock(block: number): void;
}

export function Files({ path, answer: file, failure, unit, onPath, onBlock }: Props) {
  const section = useRef<HTMLElement>(null);
  const names = path.split("/").filter(Boolean);
  /** The button that was pressed is about to go, and the focus must not go with it. */
  const go = (path: string): void => (onPath(path), section.current!.focus());
  return (
    <section ref={section} class="scrolls files" aria-label="Files" tabIndex={-1}>
      <nav aria-label="Path">
        {["/", ...names].map((name, depth) => (
          <button
            key={depth}
            type="button"
            class="quiet"
            onClick={() => go(`/${names.slice(0, depth).join("/")}`)}
          >
            {name}
          </button>
        ))}
      </nav>
      {failure && <p class="note">{failure}</p>}
      {file && (
        <>
          <p class="note areas">
            {!file.isFolder && `${size(file.size)}, `}
            {file.areas.length > 0 ? `in ${unit}s` : `in no ${unit} of its own`}
            {file.areas.map((area) => (
              <button
                key={area.start}
                type="button"
                class={area.kind}
                onClick={() => onBlock(area.start)}
              >
                {span(area)}
              </button>
            ))}
            {file.more.areas > 0 && `and ${many(file.more.areas, "more run")}`}
          </p>
          <ul>
            {file.children.map(({ name, path, isFolder }) => (
              <li key={path}>
                <button type="button" class="quiet" onClick={() => go(path)}>
                  {name}
                  {isFolder && "/"}
                </button>
              </li>
            ))}
          </ul>
          {file.more.children > 0 && (
            <p class="note">and {many(file.more.children, "more name")}</p>
          )}
        </>
      )}
    </section>
  );
}
