/* The assignment's calls. It prints each result. */
#include <pso.h>
#include <stdio.h>

int main(void) {
  char text[8] = {0};
  int fd = pso_open("note", PSO_READ | PSO_WRITE | PSO_CREATE);
  printf("write %d\n", pso_write(fd, "abc", 3));
  printf("dprintf %d\n", dprintf(fd, "def"));
  printf("seek %lld\n", pso_seek(fd, 2));
  printf("read %d %s\n", pso_read(fd, text, sizeof text), text);
  printf("far %lld\n", pso_seek(fd, 5LL << 30));
  printf("outside %d %d\n", pso_read(fd, (void *)-16, 8), pso_open((char *)-16, PSO_READ));
  printf("close %d\n", pso_close(fd));
  printf("closed %d %d %d\n", pso_close(fd), pso_read(-1, text, 1), dprintf(fd, "x"));
  printf("missing %d %d\n", pso_open("/disk/none", PSO_READ), pso_run("/disk/none"));
  int child = pso_run("/disk/bin/false.pso");
  printf("child %d, status %d\n", child > pso_getpid(), pso_wait(child));
}
