/* Hard and symbolic links. FAT has neither. */
#include "check.h"

static int hard(const char *from, const char *to) { return __wasi_path_link(here, 0, from, here, to); }
static int soft(const char *target, const char *name) { return __wasi_path_symlink(target, here, name); }

static void hard_links(void) {
  int file = create("f", "text");
  mkdir_here("d");
  if (on_fat) {
    FAILS(hard("f", "g"), PERM);
    FAILS(soft("f", "g"), PERM);
    return;
  }
  OK(__wasi_path_link(here, 0, "f", open_folder(here, "d"), "g"));
  EQUAL(stat_path("d/g", 0).ino, stat_fd(file).ino);
  EQUAL(stat_fd(file).nlink, 2);
  FAILS(hard("f", "f"), EXIST);
  FAILS(hard("f", "d"), EXIST);
  FAILS(hard("d", "x"), PERM);
  FAILS(hard("none", "x"), NOENT);
  FAILS(hard("f", "x/"), NOENT);

  OK(soft("f", "to_f"));
  OK(soft("none", "dangling"));
  OK(hard("dangling", "twin"));
  EQUAL(stat_path("twin", 0).filetype, TYPE(SYMBOLIC_LINK));
  FAILS(hard("f", "dangling"), EXIST);
  FAILS(__wasi_path_link(here, FOLLOW, "dangling", here, "x"), NOENT);
  OK(__wasi_path_link(here, FOLLOW, "to_f", here, "third"));
  EQUAL(stat_fd(file).nlink, 3);
}

static void following(void) {
  if (on_fat) return;
  mkdir_here("d");
  mkdir_here("d/e");
  create("d/f", "text");
  OK(soft("d/f", "to_file"));
  OK(soft("d/e", "to_folder"));
  OK(soft("../../to_file", "d/e/up")); // node: ENOTCAPABLE
  OK(soft("new", "dangling"));
  OK(soft("loop", "loop"));
  TRUE(holds("to_file", "text"));
  TRUE(holds("to_folder/up", "text")); // node: has no such link
  TRUE(holds("to_folder/../f", "text")); // node: takes .. by its spelling
  FAILS(try_open("to_file", 0, 0, 0), LOOP); // node: follows
  FAILS(try_open("dangling", 0, 0, 0), LOOP); // node: follows
  int error = try_open("to_folder", 0, O(DIRECTORY), 0);
  TRUE(error == __WASI_ERRNO_LOOP || error == __WASI_ERRNO_NOTDIR); // node: follows
  OK(try_open("to_folder", FOLLOW, O(DIRECTORY), 0));
  OK(try_open("to_folder/", 0, 0, 0));
  FAILS(try_open("to_file", FOLLOW, O(DIRECTORY), 0), NOTDIR);
  FAILS(try_open("loop", FOLLOW, 0, 0), LOOP);
  FAILS(try_open("loop/x", 0, 0, 0), LOOP);
  FAILS(try_open("dangling", FOLLOW, 0, 0), NOENT);
  FAILS(try_open("dangling", FOLLOW, O(CREAT) | O(EXCL), 0), EXIST); // node: follows
  OK(try_open("dangling", FOLLOW, O(CREAT), 0));
  EQUAL(stat_path("new", 0).filetype, TYPE(REGULAR_FILE));

  FAILS(__wasi_path_remove_directory(here, "to_folder/"), NOTDIR);
  FAILS(__wasi_path_unlink_file(here, "to_folder/"), NOTDIR);
  OK(__wasi_path_rename(here, "to_file", here, "renamed"));
  OK(__wasi_path_unlink_file(here, "renamed"));
  TRUE(holds("d/f", "text"));
}

static void making_and_reading(void) {
  if (on_fat) return;
  create("f", "");
  mkdir_here("d");
  FAILS(soft("x", "new/"), NOENT);
  FAILS(soft("x", "d"), EXIST);
  FAILS(soft("x", "d/"), EXIST);
  FAILS(soft("x", "f"), EXIST);
  FAILS(soft("x", "f/"), NOTDIR); // node: EEXIST
  FAILS(soft("", "empty"), NOENT); // node: EINVAL
  OK(soft("some/target", "link"));
  char text[16] = "...............";
  __wasi_size_t used;
  OK(__wasi_path_readlink(here, "link", (void *)text, 3, &used)); // node: ENOBUFS
  EQUAL(used, 3); // node: ENOBUFS
  OK(strcmp(text, "som............")); // node: ENOBUFS
  OK(__wasi_path_readlink(here, "link", (void *)text, sizeof text, &used));
  EQUAL(used, 11);
  OK(strcmp(text, "some/target....")); // node: adds a NUL
  FAILS(__wasi_path_readlink(here, "f", (void *)text, sizeof text, &used), INVAL);
  FAILS(__wasi_path_readlink(here, "none", (void *)text, sizeof text, &used), NOENT);
}

static void attributes(void) {
  if (on_fat) return;
  __wasi_timestamp_t made = stat_fd(create("file", "ab")).mtim, then = 1600000000000000000;
  OK(soft("file", "link"));
  EQUAL(stat_path("link", 0).size, 4);
  EQUAL(stat_path("link", FOLLOW).size, 2);
  OK(__wasi_path_filestat_set_times(here, 0, "link", 0, then, T(MTIM)));
  EQUAL(stat_path("link", 0).mtim, then);
  EQUAL(stat_path("file", 0).mtim, made);
  OK(__wasi_path_filestat_set_times(here, FOLLOW, "link", 0, then - 200, T(MTIM)));
  EQUAL(stat_path("link", 0).mtim, then);
  EQUAL(stat_path("file", 0).mtim, then - 200); // node: cuts it to seconds
}

CASES(hard_links, following, making_and_reading, attributes)
