/*
 * What a program under the wasm launcher must be refused. Beside its folder are "secret" and
 * "other/", and in its folder is "absolute", a link to that secret by its absolute path.
 */
#include "check.h"

static void refused(const char *path) {
  __wasi_filestat_t stat;
  FAILS(try_open(path, FOLLOW, 0, R(FD_READ)), NOTCAPABLE);
  FAILS(try_open(path, FOLLOW, O(CREAT) | O(TRUNC), R(FD_WRITE)), NOTCAPABLE);
  FAILS(__wasi_path_filestat_get(here, FOLLOW, path, &stat), NOTCAPABLE);
  FAILS(__wasi_path_filestat_set_times(here, FOLLOW, path, 0, 0, T(MTIM)), NOTCAPABLE);
  FAILS(__wasi_path_link(here, FOLLOW, path, here, "copy"), NOTCAPABLE);
}

static void refused_as_a_name(const char *path) {
  refused(path);
  FAILS(__wasi_path_unlink_file(here, path), NOTCAPABLE);
  FAILS(__wasi_path_create_directory(here, path), NOTCAPABLE);
  FAILS(__wasi_path_remove_directory(here, path), NOTCAPABLE);
  FAILS(__wasi_path_rename(here, path, here, "copy"), NOTCAPABLE);
  FAILS(__wasi_path_rename(here, "d", here, path), NOTCAPABLE);
  FAILS(__wasi_path_symlink("x", here, path), NOTCAPABLE);
}

static void no_way_out(void) {
  here = TOP;
  mkdir_here("d");
  OK(__wasi_path_symlink("..", here, "up"));
  OK(__wasi_path_symlink("../../secret", here, "d/link"));
  FAILS(__wasi_path_symlink("/", here, "root"), NOTCAPABLE);
  refused_as_a_name("..");
  refused_as_a_name("../secret");
  refused_as_a_name("d/../../secret");
  refused_as_a_name("../jail/d");
  refused_as_a_name("up/secret");
  refused_as_a_name("/d");
  refused("d/link");
  refused("absolute");
  FAILS(try_open("up/", 0, 0, 0), NOTCAPABLE);
  FAILS(__wasi_path_rename(here, ".", here, "d/self"), BUSY);
  FAILS(__wasi_path_rename(here, "up/", here, "d/parent"), NOTDIR);
}

static void each_folder_is_its_own_limit(void) {
  FAILS(try_open("../d", 0, 0, 0), NOTCAPABLE);
}

static void an_open_folder_replaced_by_a_link(void) {
  mkdir_here("d");
  int folder = open_folder(here, "d");
  OK(__wasi_path_remove_directory(here, "d"));
  OK(__wasi_path_symlink("../..", here, "d"));
  FAILS(__wasi_path_open(folder, 0, "secret", 0, R(FD_READ), 0, 0, &fd), NOENT);
}

static void inherited_descriptors_are_hidden(void) {
  char byte;
  FAILS(-get(9, &byte, 1), BADF);
}

CASES(inherited_descriptors_are_hidden, no_way_out, each_folder_is_its_own_limit,
      an_open_folder_replaced_by_a_link)
