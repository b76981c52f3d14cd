/* Descriptors: rights, renumbering, the folders that are given, and sockets. */
#include "check.h"

static void rights_decide_access(void) {
  char byte;
  __wasi_size_t count;
  __wasi_filestat_t stat;
  create("f", "abc");
  OK(try_open("f", 0, 0, R(FD_READ)));
  EQUAL(fdstat(fd).fs_rights_base, R(FD_READ));
  EQUAL(get(fd, &byte, 1), 1);
  FAILS(-put(fd, "x"), NOTCAPABLE);
  FAILS(-seek(fd, 0, SEEK_SET), NOTCAPABLE);
  FAILS(__wasi_fd_pread(fd, &(__wasi_iovec_t){(void *)&byte, 1}, 1, 0, &count), NOTCAPABLE);
  FAILS(__wasi_fd_filestat_get(fd, &stat), NOTCAPABLE);
  FAILS(__wasi_fd_filestat_set_size(fd, 0), NOTCAPABLE);
  FAILS(__wasi_fd_filestat_set_times(fd, 0, 0, T(MTIM)), NOTCAPABLE);
  FAILS(__wasi_fd_allocate(fd, 0, 9), NOTCAPABLE);
  FAILS(__wasi_fd_advise(fd, 0, 9, 0), NOTCAPABLE);
  FAILS(__wasi_fd_fdstat_set_flags(fd, 0), NOTCAPABLE);
  FAILS(__wasi_fd_sync(fd), NOTCAPABLE);
  FAILS(__wasi_fd_datasync(fd), NOTCAPABLE);
  OK(try_open("f", 0, 0, R(FD_WRITE) | R(FD_TELL)));
  FAILS(-get(fd, &byte, 1), NOTCAPABLE);
  EQUAL(put(fd, "A"), 1);
  EQUAL(seek(fd, 0, SEEK_CUR), 1); // node: wants the right to seek
  FAILS(-seek(fd, 1, SEEK_CUR), NOTCAPABLE);
  TRUE(holds("f", "Abc"));
}

static void rights_only_shrink(void) {
  int file = create("f", "abc");
  OK(__wasi_fd_fdstat_set_rights(file, R(FD_READ), 0));
  FAILS(-put(file, "x"), NOTCAPABLE);
  FAILS(__wasi_fd_fdstat_set_rights(file, R(FD_READ) | R(FD_WRITE), 0), NOTCAPABLE);
  FAILS(__wasi_fd_fdstat_set_rights(file, R(FD_READ), R(FD_READ)), NOTCAPABLE);

  OK(__wasi_fd_fdstat_set_rights(here, R(PATH_OPEN) | R(PATH_FILESTAT_SET_SIZE), R(FD_READ)));
  FAILS(try_open("f", 0, 0, R(FD_WRITE)), NOTCAPABLE);
  FAILS(try_open("g", 0, O(CREAT), 0), NOTCAPABLE);
  FAILS(__wasi_path_create_directory(here, "d"), NOTCAPABLE);
  FAILS(__wasi_path_remove_directory(here, "d"), NOTCAPABLE);
  FAILS(__wasi_path_unlink_file(here, "f"), NOTCAPABLE);
  FAILS(__wasi_path_rename(here, "f", TOP, "g"), NOTCAPABLE);
  FAILS(__wasi_path_link(here, 0, "f", TOP, "g"), NOTCAPABLE);
  FAILS(__wasi_path_symlink("f", here, "g"), NOTCAPABLE);
  TRUE(holds("f", "abc"));
  OK(try_open("f", 0, O(TRUNC), 0));
  TRUE(holds("f", ""));
  OK(__wasi_fd_fdstat_set_rights(here, R(PATH_OPEN), 0));
  FAILS(try_open("f", 0, O(TRUNC), 0), NOTCAPABLE);
}

static void a_folder_has_no_contents(void) {
  char byte;
  OK(try_open(".", 0, O(DIRECTORY), R(FD_READ) | R(FD_SEEK) | R(FD_READDIR)));
  EQUAL(fdstat(fd).fs_filetype, TYPE(DIRECTORY));
  EQUAL(fdstat(fd).fs_rights_base, R(FD_READDIR));
  EQUAL(fdstat(here).fs_flags, 0); // node: gives the host's bits
  FAILS(-get(here, &byte, 1), ISDIR); // node: ENOTCAPABLE
  FAILS(-put(here, "x"), ISDIR); // node: ENOTCAPABLE
  FAILS(-seek(here, 0, SEEK_CUR), ISDIR); // node: ENOTCAPABLE
  FAILS(__wasi_fd_allocate(here, 0, 1), ISDIR); // node: ENOTCAPABLE
  FAILS(__wasi_fd_filestat_set_size(here, 0), ISDIR); // node: ENOTCAPABLE
  FAILS(try_open(".", 0, O(DIRECTORY), R(FD_READ) | R(FD_WRITE)), ISDIR);
  FAILS(try_open(".", 0, 0, R(FD_WRITE)), ISDIR);
  OK(__wasi_path_open(here, 0, ".", 0, 0, 0, F(NONBLOCK), &fd));
  OK(__wasi_fd_sync(here));
  int file = create("f", "");
  FAILS(__wasi_path_open(file, 0, "x", O(CREAT), 0, 0, 0, &fd), NOTDIR); // node: ENOTCAPABLE
}

static void renumbers(void) {
  int from = create("a", "a"), to = create("b", "bb");
  OK(__wasi_fd_fdstat_set_rights(from, R(FD_WRITE), 0));
  OK(__wasi_fd_renumber(from, to));
  FAILS(__wasi_fd_close(from), BADF);
  EQUAL(fdstat(to).fs_rights_base, R(FD_WRITE));
  FAILS(__wasi_fd_renumber(to, from), BADF);
  FAILS(__wasi_fd_renumber(from, to), BADF);
  OK(__wasi_fd_renumber(to, to));
  EQUAL(put(to, "!"), 1);
  TRUE(holds("a", "a!"));
  OK(__wasi_fd_renumber(2, to));
  FAILS(-put(2, "x"), BADF);
}

static void bad_descriptors(void) {
  __wasi_fdstat_t stat;
  __wasi_size_t count;
  __wasi_roflags_t flags;
  uint8_t byte;
  FAILS(-put(UNUSED_FD, "x"), BADF);
  FAILS(-put(-31337, "x"), BADF); // node: EINVAL, in some versions
  FAILS(__wasi_fd_fdstat_get(UNUSED_FD, &stat), BADF);
  FAILS(__wasi_path_create_directory(UNUSED_FD, "d"), BADF);
  if (on_node) return;
  FAILS(__wasi_sock_shutdown(UNUSED_FD, __WASI_SDFLAGS_RD), BADF);
  FAILS(__wasi_sock_shutdown(1, __WASI_SDFLAGS_WR), NOTSOCK);
  FAILS(__wasi_sock_accept(here, 0, &fd), NOTSOCK);
  FAILS(__wasi_sock_recv(here, &(__wasi_iovec_t){&byte, 1}, 1, 0, &count, &flags), NOTSOCK);
  FAILS(__wasi_sock_send(here, &(__wasi_ciovec_t){&byte, 1}, 1, 0, &count), NOTSOCK);
}

static void bad_pointers(void) {
  void *outside = (void *)0xfffffff0;
  char *last = (char *)(__builtin_wasm_memory_size(0) * 65536 - 1);
  __wasi_size_t count;
  int file = create("f", "");
  FAILS(-get(file, outside, 100), FAULT); // node: EOVERFLOW
  FAILS(-get(file, last, 2), FAULT); // node: EOVERFLOW
  EQUAL(get(file, last, 1), 0);
  FAILS(__wasi_fd_write(file, outside, 1, &count), FAULT); // node: EOVERFLOW
  FAILS(__wasi_fd_write(file, &(__wasi_ciovec_t){(void *)"x", 1}, 1, outside), FAULT); // node: EOVERFLOW
  EQUAL(stat_fd(file).size, 0);
  FAILS(__wasi_fd_filestat_get(file, outside), FAULT); // node: EOVERFLOW
  FAILS(__wasi_path_open(here, 0, "g", O(CREAT), 0, 0, 0, outside), FAULT); // node: EOVERFLOW
  EQUAL(stat_path("g", 0).filetype, 0);
  FAILS(__wasi_random_get(outside, 32), FAULT); // node: EOVERFLOW
  FAILS(__wasi_args_get(outside, outside), FAULT); // node: EOVERFLOW
  char *grown = (char *)(__builtin_wasm_memory_grow(0, 1) * 65536);
  EQUAL(put(file, strcpy(grown, "new")), 3);
}

/* This comes last, because it closes the top folder. */
static void preopens(void) {
  __wasi_prestat_t prestat;
  uint8_t name[4] = "???";
  OK(__wasi_fd_prestat_get(TOP, &prestat));
  EQUAL(prestat.tag, __WASI_PREOPENTYPE_DIR);
  EQUAL(prestat.u.dir.pr_name_len, 1);
  OK(__wasi_fd_prestat_dir_name(TOP, name, 3));
  TRUE(name[0] != '?' && name[2] == '?');
  FAILS(__wasi_fd_prestat_dir_name(TOP, name, 0), NAMETOOLONG); // node: ENOBUFS
  FAILS(__wasi_fd_prestat_get(here, &prestat), BADF); // node: EINVAL
  FAILS(__wasi_fd_prestat_get(UNUSED_FD, &prestat), BADF);
  int other = open_folder(here, ".");
  OK(__wasi_fd_renumber(other, TOP));
  EQUAL(stat_fd(TOP).ino, stat_fd(here).ino);
  OK(__wasi_fd_close(TOP));
  FAILS(__wasi_fd_prestat_get(TOP, &prestat), BADF);
  mkdir_here("still_usable");
}

CASES(rights_decide_access, rights_only_shrink, a_folder_has_no_contents, renumbers,
      bad_descriptors, bad_pointers, preopens)
