/* `sql DATABASE` runs the SQL on its standard input, and prints each row. */
#include <sqlite3.h>
#include <stdio.h>

static int print_row(void *unused, int count, char **values, char **names) {
  for (int i = 0; i < count; i++) {
    printf("%s%c", values[i] ? values[i] : "", i + 1 < count ? '|' : '\n');
  }
  return 0;
}

int main(int argc, char **argv) {
  if (argc != 2) {
    fputs("Usage: sql DATABASE < SCRIPT\n", stderr);
    return 2;
  }
  char *script = NULL;
  size_t size = 0;
  if (getdelim(&script, &size, '\0', stdin) < 0) return 0;

  sqlite3 *database;
  int failed = sqlite3_open(argv[1], &database) || sqlite3_exec(database, script, print_row, 0, 0);
  if (failed) fprintf(stderr, "sql: %s: %s\n", argv[1], sqlite3_errmsg(database));
  sqlite3_close(database);
  return failed;
}
