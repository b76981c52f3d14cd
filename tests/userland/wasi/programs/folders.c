/* Names: opening, making, removing, renaming and listing. */
#include "check.h"

static void opens(void) {
  FAILS(try_open("f", 0, 0, 0), NOENT);
  FAILS(try_open("", 0, 0, 0), NOENT); // node: EINVAL
  FAILS(try_open("none/f", 0, O(CREAT), 0), NOENT);
  OK(try_open("f", 0, O(CREAT) | O(EXCL), 0));
  TRUE(fd > TOP);
  FAILS(try_open("f", 0, O(CREAT) | O(EXCL), 0), EXIST);
  create("f", "kept");
  OK(try_open("f", 0, O(CREAT), R(FD_WRITE)));
  TRUE(holds("f", "kept"));
  FAILS(try_open("f", 0, O(DIRECTORY), 0), NOTDIR);
  FAILS(try_open("f/", 0, 0, 0), NOTDIR);
  FAILS(try_open("f///", FOLLOW, 0, 0), NOTDIR);
  FAILS(try_open("f/x", 0, 0, 0), NOTDIR);
  FAILS(try_open("f/../f", 0, 0, 0), NOTDIR); // node: succeeds
  FAILS(try_open("none/../f", 0, 0, 0), NOENT); // node: succeeds
  FAILS(try_open("g/", 0, O(CREAT), 0), ISDIR);
  FAILS(try_open("f", 0, 1 << 7, 0), INVAL); // node: succeeds
  mkdir_here("a");
  mkdir_here("a/b/");
  OK(try_open("a/b///", 0, 0, 0));
  TRUE(holds("./a//b/.././b/../..///f", "kept"));
  create("ñandú 🐦", "bird");
  TRUE(holds("ñandú 🐦", "bird"));
  static char name[5000];
  FAILS(try_open(memset(name, 'x', 300), 0, O(CREAT), 0), NAMETOOLONG);
  FAILS(try_open(memset(name, 'x', 4999), 0, 0, 0), NAMETOOLONG);
}

/* wasi-libc's own wrapper would end the path at the NUL. */
__attribute__((import_module("wasi_snapshot_preview1"), import_name("path_create_directory")))
int raw_create_directory(int in, const char *path, int length);

static void makes_and_removes(void) {
  mkdir_here("d");
  create("d/f", "");
  FAILS(raw_create_directory(here, "a\0b", 3), INVAL);
  FAILS(__wasi_path_create_directory(here, "d"), EXIST);
  FAILS(__wasi_path_create_directory(here, "d/f"), EXIST);
  FAILS(__wasi_path_create_directory(here, "."), EXIST);
  FAILS(__wasi_path_remove_directory(here, "d"), NOTEMPTY);
  FAILS(__wasi_path_remove_directory(here, "d/f"), NOTDIR);
  FAILS(__wasi_path_remove_directory(here, "d/f/"), NOTDIR);
  FAILS(__wasi_path_unlink_file(here, "d"), ISDIR);
  FAILS(__wasi_path_unlink_file(here, "d/"), ISDIR);
  FAILS(__wasi_path_unlink_file(here, "d/f/"), NOTDIR);
  OK(__wasi_path_unlink_file(here, "d/f"));
  FAILS(__wasi_path_unlink_file(here, "d/f"), NOENT);
  OK(__wasi_path_remove_directory(here, "d/"));
  mkdir_here("e");
  FAILS(__wasi_path_remove_directory(here, "e/."), INVAL); // node: succeeds
}

static int move(const char *from, const char *to) { return __wasi_path_rename(here, from, here, to); }

static void renames(void) {
  mkdir_here("d");
  mkdir_here("empty");
  mkdir_here("full");
  create("full/f", "1");
  create("g", "2");
  FAILS(move("none", "x"), NOENT);
  FAILS(move("d", "full"), NOTEMPTY);
  FAILS(move("d", "g"), NOTDIR);
  FAILS(move("g", "d"), ISDIR);
  FAILS(move("d", "d/inside"), INVAL);
  FAILS(move("g/", "x"), NOTDIR);
  FAILS(move("g", "x/"), NOTDIR);
  OK(move("g", "g"));
  OK(move("d", "empty"));
  OK(move("empty/", "d"));
  OK(move("d", "e/"));
  OK(move("e/", "d/"));
  OK(__wasi_path_rename(here, "g", open_folder(here, "full"), "f"));
  TRUE(holds("full/f", "2"));
  EQUAL(stat_path("g", 0).filetype, 0);
  FAILS(move("d/.", "x"), BUSY); // node: succeeds
}

static void an_open_folder_is_not_its_name(void) {
  mkdir_here("a");
  mkdir_here("a/b");
  int inner = open_folder(here, "a/b");
  OK(move("a", "moved"));
  mkdir_here("a");
  mkdir_here("a/b");
  OK(__wasi_path_create_directory(inner, "new"));
  EQUAL(stat_path("moved/b/new", 0).filetype, TYPE(DIRECTORY)); // node: goes by the old name

  mkdir_here("gone");
  int gone = open_folder(here, "gone");
  OK(__wasi_path_remove_directory(here, "gone"));
  mkdir_here("gone");
  FAILS(__wasi_path_create_directory(gone, "new"), NOENT); // node: succeeds
}

typedef struct {
  __wasi_dirent_t header;
  char name[40];
} Entry;

/* Reads the one entry at a cookie, into a buffer that cuts the following one short. */
static int entry_at(__wasi_dircookie_t cookie, Entry *entry) {
  __wasi_size_t used = 0;
  OK(__wasi_fd_readdir(here, (void *)entry, sizeof *entry, cookie, &used));
  if (used > 0) entry->name[entry->header.d_namlen] = 0;
  return used;
}

static void lists(void) {
  Entry entry = {0};
  EQUAL(entry_at(0, &entry), 24 + 1 + 24 + 2); // node: has no dots
  OK(strcmp(entry.name, ".")); // node: has no dots
  EQUAL(entry.header.d_ino, stat_fd(here).ino); // node: has no dots
  int file = create("file", "");
  EQUAL(entry_at(0, &entry), sizeof entry); // node: has no dots
  entry_at(entry.header.d_next, &entry);
  OK(strcmp(entry.name, "..")); // node: has no dots
  EQUAL(entry.header.d_ino, stat_fd(TOP).ino); // node: has no dots
  EQUAL(entry_at(entry.header.d_next, &entry), 24 + 4); // node: has no dots
  OK(strcmp(entry.name, "file"));
  EQUAL(entry.header.d_type, TYPE(REGULAR_FILE));
  EQUAL(entry.header.d_ino, stat_fd(file).ino); // node: has no dots
  EQUAL(entry_at(entry.header.d_next, &entry), 0);
  __wasi_size_t used;
  FAILS(__wasi_fd_readdir(file, (void *)&entry, sizeof entry, 0, &used), NOTDIR); // node: ENOTCAPABLE
}

static void cookies_survive_removals(void) {
  enum { COUNT = 150 };
  char name[40], seen[COUNT] = {0};
  for (int i = 0; i < COUNT; i++) {
    snprintf(name, sizeof name, "%d is a name of some length", i);
    OK(__wasi_fd_close(create(name, "")));
  }
  int listed = 0;
  for (Entry entry = {0}; entry_at(entry.header.d_next, &entry);) {
    if (entry.name[0] == '.') continue;
    listed += !seen[atoi(entry.name)]++;
    OK(__wasi_path_unlink_file(here, entry.name));
  }
  EQUAL(listed, COUNT); // node: skips every other name
}

CASES(opens, makes_and_removes, renames, an_open_folder_is_not_its_name, lists, cookies_survive_removals)
