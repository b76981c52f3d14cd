/* `read_loop FILE PASSES` reads a file again and again, 64 KiB at a time. It prints "MS BYTES". */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static char buffer[64 * 1024];

static double milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  int fd = open(argv[1], O_RDONLY);
  long long total = 0;
  double start = milliseconds();
  for (int passes = atoi(argv[2]); passes > 0; passes--) {
    ssize_t count;
    lseek(fd, 0, SEEK_SET);
    while ((count = read(fd, buffer, sizeof buffer)) > 0) total += count;
    if (count < 0) {
      perror(argv[1]);
      return 1;
    }
  }
  printf("%.1f %lld\n", milliseconds() - start, total);
}
