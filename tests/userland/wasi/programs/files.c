/* A file's contents: reading, writing, seeking, sizes and times. */
#include "check.h"

#define SECOND 1000000000ULL

static void seeks(void) {
  int file = create("f", "0123456789");
  __wasi_filesize_t position;
  OK(__wasi_fd_tell(file, &position));
  EQUAL(position, 10);
  EQUAL(seek(file, -4, SEEK_CUR), 6);
  EQUAL(seek(file, -1, SEEK_END), 9);
  FAILS(-seek(file, -10, SEEK_CUR), INVAL);
  FAILS(-seek(file, -1, SEEK_SET), INVAL);
  FAILS(-seek(file, 0, 3), INVAL);
  EQUAL(seek(file, 0, SEEK_CUR), 9);
  EQUAL(seek(file, 5LL << 30, SEEK_SET), 5LL << 30);
  char bytes[16];
  EQUAL(get(file, bytes, 1), 0);
  EQUAL(seek(file, 12, SEEK_SET), 12);
  EQUAL(stat_fd(file).size, 10);
  EQUAL(put(file, "!"), 1);
  EQUAL(seek(file, 8, SEEK_SET), 8);
  EQUAL(get(file, bytes, sizeof bytes), 5);
  OK(memcmp(bytes, "89\0\0!", 5));
}

static void scatters_and_gathers(void) {
  int file = create("f", "");
  __wasi_size_t count;
  __wasi_ciovec_t out[] = {{(void *)"ab", 2}, {0, 0}, {(void *)"cdefg", 5}};
  OK(__wasi_fd_write(file, out, 3, &count));
  EQUAL(count, 7);
  OK(__wasi_fd_pwrite(file, out, 3, 5, &count));
  EQUAL(count, 7);
  EQUAL(seek(file, 0, SEEK_CUR), 7);
  TRUE(holds("f", "abcdeabcdefg"));

  uint8_t first[3] = {0}, second[9] = {0};
  __wasi_iovec_t in[] = {{first, 2}, {0, 0}, {second, 8}};
  OK(__wasi_fd_pread(file, in, 3, 1, &count));
  EQUAL(count, 10);
  OK(strcmp((char *)first, "bc") || strcmp((char *)second, "deabcdef"));
  OK(__wasi_fd_read(file, in, 3, &count));
  EQUAL(count, 5);
  OK(strcmp((char *)first, "cd") || strcmp((char *)second, "efgbcdef"));
  OK(__wasi_fd_pread(file, in, 3, 100, &count));
  EQUAL(count, 0);
  FAILS(__wasi_fd_pread(file, in, 3, -1, &count), INVAL);
}

static void appends(void) {
  create("f", "ab");
  OK(__wasi_path_open(here, 0, "f", 0, FILE_RIGHTS, 0, F(APPEND) | F(SYNC), &fd));
  int file = fd;
  EQUAL(fdstat(file).fs_flags & (F(APPEND) | F(SYNC)), F(APPEND) | F(SYNC)); // node: gives the host's bits
  EQUAL(seek(file, 0, SEEK_CUR), 0);
  EQUAL(put(file, "cd"), 2);
  EQUAL(seek(file, 0, SEEK_CUR), 4);
  OK(__wasi_fd_fdstat_set_flags(file, 0));
  EQUAL(fdstat(file).fs_flags & F(APPEND), 0);
  EQUAL(seek(file, 0, SEEK_SET), 0);
  EQUAL(put(file, "A"), 1);
  OK(__wasi_fd_fdstat_set_flags(file, F(APPEND)));
  EQUAL(put(file, "e"), 1);
  TRUE(holds("f", "Abcde"));
  __wasi_size_t count;
  OK(__wasi_fd_pwrite(file, &(__wasi_ciovec_t){(void *)"B", 1}, 1, 1, &count));
  EQUAL(seek(file, 0, SEEK_CUR), 5);
  TRUE(holds("f", "ABcde")); // node: appends, as Linux does
  FAILS(__wasi_fd_fdstat_set_flags(file, 1 << 9), INVAL); // node: succeeds
}

static void sizes(void) {
  int file = create("f", "abcdef");
  OK(__wasi_fd_filestat_set_size(file, 2));
  TRUE(holds("f", "ab"));
  EQUAL(seek(file, 0, SEEK_CUR), 6);
  OK(__wasi_fd_filestat_set_size(file, 100));
  OK(__wasi_fd_advise(file, 10, 500, __WASI_ADVICE_SEQUENTIAL));
  FAILS(__wasi_fd_advise(file, 0, 0, 6), INVAL);
  OK(__wasi_fd_allocate(file, 0, 50));
  EQUAL(stat_fd(file).size, 100);
  OK(__wasi_fd_allocate(file, 95, 25));
  EQUAL(stat_fd(file).size, 120);
  FAILS(__wasi_fd_allocate(file, 0, 0), INVAL); // node: succeeds
  FAILS(__wasi_fd_filestat_set_size(file, -1), INVAL);
  char bytes[4];
  EQUAL(seek(file, 0, SEEK_SET), 0);
  EQUAL(get(file, bytes, 4), 4);
  OK(memcmp(bytes, "ab\0\0", 4));
  OK(__wasi_fd_sync(file));
  OK(__wasi_fd_datasync(file));
  OK(try_open("f", 0, O(TRUNC), 0));
  EQUAL(stat_fd(file).size, 0);
}

static void times(void) {
  int file = create("f", "x");
  __wasi_timestamp_t then = 1600000000 * SECOND, now;
  __wasi_timestamp_t accessed = stat_fd(file).atim;
  OK(__wasi_fd_filestat_set_times(file, 5, then, T(MTIM)));
  EQUAL(stat_fd(file).mtim, then);
  EQUAL(stat_fd(file).atim, accessed); // node: cuts it to seconds
  if (!on_node) {
    FAILS(__wasi_fd_filestat_set_times(file, 0, 0, T(MTIM) | T(MTIM_NOW)), INVAL);
    FAILS(__wasi_path_filestat_set_times(here, 0, "f", 0, 0, T(ATIM) | T(ATIM_NOW)), INVAL);
  }
  FAILS(__wasi_path_filestat_set_times(here, 0, "none", 0, then, T(MTIM)), NOENT);
  EQUAL(stat_path("f", 0).mtim, then);
  OK(__wasi_clock_time_get(__WASI_CLOCKID_REALTIME, 0, &now));
  OK(__wasi_path_filestat_set_times(here, 0, "f", 0, 0, T(MTIM_NOW)));
  TRUE(stat_fd(file).mtim > now - 3 * SECOND && stat_fd(file).mtim < now + 60 * SECOND);
  OK(__wasi_fd_filestat_set_times(here, 0, then, T(MTIM)));
  EQUAL(stat_path(".", 0).mtim, then);
  if (on_fat) return;
  OK(__wasi_path_filestat_set_times(here, 0, "f", then + 7, then - 100, T(ATIM) | T(MTIM)));
  EQUAL(stat_fd(file).atim, then + 7); // node: cuts it to seconds
  EQUAL(stat_fd(file).mtim, then - 100); // node: cuts it to seconds
}

static void identities(void) {
  __wasi_filestat_t a = stat_fd(create("a", "1")), b = stat_fd(create("b", "22"));
  EQUAL(a.filetype, TYPE(REGULAR_FILE));
  EQUAL(a.nlink, 1);
  EQUAL(a.dev, b.dev);
  TRUE(a.ino != b.ino);
  EQUAL(stat_path("b", 0).ino, b.ino);
}

static void outlives_its_name(void) {
  int file = create("f", "old");
  OK(__wasi_path_unlink_file(here, "f"));
  create("f", "new");
  char bytes[3];
  EQUAL(seek(file, 0, SEEK_SET), 0);
  EQUAL(get(file, bytes, 3), 3);
  OK(memcmp(bytes, "old", 3));
}

/* A run of reads is served from a buffer, which must never show. */
static void reads_in_a_row(void) {
  static uint32_t words[600000];
  for (int i = 0; i < sizeof words / 4; i++) words[i] = i;
  int writer = create("f", "");
  __wasi_size_t count;
  OK(__wasi_fd_write(writer, &(__wasi_ciovec_t){(void *)words, sizeof words}, 1, &count));
  EQUAL(count, sizeof words);
  OK(try_open("f", 0, 0, FILE_RIGHTS));
  uint32_t part[1000], next = 0, wrong = 0;
  for (int size = 1, got; (got = get(fd, part, size * 4)) > 0; size = size * 7 % 997) {
    for (int i = 0; i < got / 4; i++) wrong += part[i] != next++;
  }
  EQUAL(next, sizeof words / 4);
  EQUAL(wrong, 0);

  EQUAL(seek(fd, 0, SEEK_SET), 0);
  for (int i = 0; i < 100; i++) get(fd, part, 4);
  EQUAL(seek(writer, 400, SEEK_SET), 400);
  EQUAL(put(writer, "new!"), 4);
  EQUAL(get(fd, part, 4), 4);
  OK(memcmp(part, "new!", 4));
  for (int i = 0; i < 100; i++) get(fd, part, 4);
  EQUAL(get(writer, part, 4), 4);
  EQUAL(part[0], 101);
  EQUAL(seek(fd, 0, SEEK_CUR), 804);
}

CASES(seeks, scatters_and_gathers, appends, sizes, times, identities, outlives_its_name, reads_in_a_row)
