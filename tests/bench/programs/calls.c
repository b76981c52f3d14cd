/* `calls KIND COUNT` makes one kind of small call again and again. It prints "MS GOOD_CALLS". */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define FILES 100

static double milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  static char paths[FILES][32], bytes[4096];
  mkdir("work", 0777);
  for (int n = 0; n < FILES; n++) {
    sprintf(paths[n], "work/file%d.txt", n);
    int fd = open(paths[n], O_WRONLY | O_CREAT | O_TRUNC, 0666);
    if (write(fd, bytes, 1000) != 1000 || close(fd)) return 1;
  }
  int count = atoi(argv[2]), good = 0, log = open("work/log", O_WRONLY | O_CREAT | O_TRUNC, 0666);
  int stats = !strcmp(argv[1], "stat"), opens = !strcmp(argv[1], "open");
  double start = milliseconds();
  for (int n = 0; n < count; n++) {
    struct stat about;
    if (stats) good += !stat(paths[n % FILES], &about) && about.st_size == 1000;
    else if (opens) {
      int fd = open(paths[n % FILES], O_RDONLY);
      good += read(fd, bytes, sizeof bytes) == 1000 && !close(fd);
    } else good += write(log, bytes, 100) == 100;
  }
  printf("%.2f %d\n", milliseconds() - start, good);
}
