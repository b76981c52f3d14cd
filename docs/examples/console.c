/* Opens a new console, and runs the program that each line names. An empty line ends it. */
#include <pso.h>
#include <stdio.h>

int main(void) {
  int console = pso_open("/console", PSO_READ | PSO_WRITE);
  if (console < 0) return 1;
  for (;;) {
    char name[64], path[96];
    dprintf(console, "task %d> ", pso_getpid());
    int count = pso_read(console, name, sizeof name);
    if (count <= 1) return pso_close(console);

    snprintf(path, sizeof path, "/disk/bin/%.*s.pso", count - 1, name);
    int pid = pso_run(path);
    if (pid < 0) dprintf(console, "%s: error %d\n", path, pid);
    else dprintf(console, "%s: status %d\n", path, pso_wait(pid));
  }
}
