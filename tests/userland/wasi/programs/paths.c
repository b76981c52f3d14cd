/* `paths VERB` does one thing to the path on its standard input, of which its arguments say nothing. */
#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

int main(int argc, char **argv) {
  static char line[256];
  char *path = line + 1, text[64];
  scanf("%254s", path);
#define IS(name) (strcmp(argv[1], name) == 0)
  int fd = 0;
  if (IS("rm")) fd = unlink(path);
  if (IS("mkdir")) fd = mkdir(path, 0777);
  if (IS("mv")) fd = rename("spare", path);
  if (IS("ls")) fd = opendir(path) ? 0 : -1;
  if (IS("save") && (fd = creat(path, 0666)) >= 0) write(fd, "new\n", 4);
  if (IS("cat") && (fd = open(path, O_RDONLY)) >= 0) write(1, text, read(fd, text, sizeof text));
#ifdef WITH_GETCWD
  if (IS("pwd")) puts(getcwd(NULL, 0));
#endif
#ifdef WITH_CHDIR
  if (IS("cd")) fd = chdir(path);
#endif
  return fd < 0;
}
