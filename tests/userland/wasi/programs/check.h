/*
 * The harness of the conformance programs, which call WASI directly.
 *
 * Descriptor 3 is an empty folder, and each case gets a new folder of its own in it. A check that
 * fails prints "FILE:LINE: what it got", and the last line of output is "N checks". A comment that
 * starts with "node:" marks a check where node:wasi differs, and says what that does instead.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wasi/api.h>

#define R(name) __WASI_RIGHTS_##name
#define O(name) __WASI_OFLAGS_##name
#define F(name) __WASI_FDFLAGS_##name
#define T(name) __WASI_FSTFLAGS_##name
#define TYPE(name) __WASI_FILETYPE_##name
#define FOLLOW __WASI_LOOKUPFLAGS_SYMLINK_FOLLOW
#define TOP 3
#define UNUSED_FD 77

#define FILE_RIGHTS \
  (R(FD_READ) | R(FD_WRITE) | R(FD_SEEK) | R(FD_TELL) | R(FD_SYNC) | R(FD_DATASYNC) | \
   R(FD_ADVISE) | R(FD_ALLOCATE) | R(FD_FDSTAT_SET_FLAGS) | R(FD_FILESTAT_GET) | \
   R(FD_FILESTAT_SET_SIZE) | R(FD_FILESTAT_SET_TIMES) | R(POLL_FD_READWRITE))

#define EQUAL(got, wanted) equal(got, wanted, #got, __FILE_NAME__, __LINE__)
#define TRUE(condition) EQUAL(!!(condition), 1)
#define OK(call) EQUAL(call, 0)
#define FAILS(call, error) EQUAL(call, __WASI_ERRNO_##error)

static int checks;
/* The folder of the case that is running. */
static int here;
/* What the last try_open() gave. */
static int fd;
/* Set by an argument: the volume has no links, and keeps times in whole even seconds. */
static int on_fat;
/* Set by an argument, to leave out the calls that hang or crash node:wasi. */
static int on_node;

static void equal(long long got, long long wanted, const char *text, const char *file, int line) {
  checks++;
  if (got != wanted) printf("%s:%d: %s is %lld, not %lld\n", file, line, text, got, wanted);
  fflush(stdout);
}

static __wasi_fdstat_t fdstat(int of) {
  __wasi_fdstat_t stat = {0};
  OK(__wasi_fd_fdstat_get(of, &stat));
  return stat;
}

static __wasi_filestat_t stat_fd(int of) {
  __wasi_filestat_t stat = {0};
  OK(__wasi_fd_filestat_get(of, &stat));
  return stat;
}

/* All zeros if there is no such file. */
static __wasi_filestat_t stat_path(const char *path, int lookup) {
  __wasi_filestat_t stat = {0};
  return __wasi_path_filestat_get(here, lookup, path, &stat) ? (__wasi_filestat_t){0} : stat;
}

static int try_open(const char *path, int lookup, int how, __wasi_rights_t rights) {
  return __wasi_path_open(here, lookup, path, how, rights, 0, 0, &fd);
}

static int open_folder(int in, const char *path) {
  __wasi_fdstat_t top = fdstat(TOP);
  int opened = -1;
  OK(__wasi_path_open(in, 0, path, O(DIRECTORY), top.fs_rights_base, top.fs_rights_inheriting, 0, &opened));
  return opened;
}

/* These give a count or a position, or else the negated error. */
static int put(int to, const char *text) {
  __wasi_size_t count;
  int error = __wasi_fd_write(to, &(__wasi_ciovec_t){(void *)text, strlen(text)}, 1, &count);
  return error ? -error : count;
}

static int get(int from, void *into, int size) {
  __wasi_size_t count;
  int error = __wasi_fd_read(from, &(__wasi_iovec_t){into, size}, 1, &count);
  return error ? -error : count;
}

static long long seek(int in, long long offset, int whence) {
  __wasi_filesize_t position;
  int error = __wasi_fd_seek(in, offset, whence, &position);
  return error ? -error : position;
}

/* Makes a file, and leaves it open at its end with every right. */
static int create(const char *path, const char *text) {
  OK(try_open(path, 0, O(CREAT) | O(TRUNC), FILE_RIGHTS));
  EQUAL(put(fd, text), strlen(text));
  return fd;
}

static int holds(const char *path, const char *text) {
  char found[64] = {0};
  if (try_open(path, FOLLOW, 0, R(FD_READ))) return 0;
  int count = get(fd, found, sizeof found - 1);
  OK(__wasi_fd_close(fd));
  return count == strlen(text) && strcmp(found, text) == 0;
}

static void mkdir_here(const char *path) { OK(__wasi_path_create_directory(here, path)); }

static int run_cases(int argc, char **argv, void (*cases[])(void)) {
  on_fat = argc > 1 && strcmp(argv[1], "fat") == 0;
  on_node = argc > 1 && strcmp(argv[1], "node") == 0;
  for (int index = 0; cases[index]; index++) {
    char name[16];
    snprintf(name, sizeof name, "case%d", index);
    OK(__wasi_path_create_directory(TOP, name));
    here = open_folder(TOP, name);
    cases[index]();
  }
  printf("%d checks\n", checks);
  return 0;
}

#define CASES(...) \
  int main(int argc, char **argv) { return run_cases(argc, argv, (void (*[])(void)){__VA_ARGS__, 0}); }
