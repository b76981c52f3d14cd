/* An ordinary program that uses the C library. Its first argument says what to do. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

extern char **environ;

static int fail(const char *what) {
  perror(what);
  return 1;
}

static int cat(const char *path) {
  FILE *file = strcmp(path, "-") ? fopen(path, "r") : stdin;
  if (!file) return fail(path);
  for (int c; (c = getc(file)) != EOF;) putchar(c);
  return 0;
}

static int list(const char *path) {
  DIR *folder = opendir(path);
  if (!folder) return fail(path);
  for (struct dirent *entry; (entry = readdir(folder));) puts(entry->d_name);
  return 0;
}

/* Nothing here has an address, so it is the engine's stack that fills, and not the one in memory. */
__attribute__((noinline)) static int descend(int depth) {
  int below = getenv("") ? 0 : descend(depth + 1);
  return putchar(below);
}

__attribute__((noinline)) static void crash(void) { __builtin_trap(); }

int main(int argc, char **argv) {
#define IS(name) (strcmp(argv[1], name) == 0)
  if (IS("args")) for (int i = 0; i < argc; i++) printf("[%s]\n", argv[i]);
  if (IS("env")) for (char **entry = environ; *entry; entry++) puts(*entry);
  if (IS("exit")) return atoi(argv[2]);
  if (IS("cat")) for (int i = 2; i < argc; i++) if (cat(argv[i])) return 1;
  if (IS("ls")) return list(argv[2]);
#ifdef WITH_CHDIR
  if (IS("cd")) return chdir(argv[2]) ? fail(argv[2]) : cat(argv[3]);
#endif
  if (IS("save")) return dprintf(creat(argv[2], 0666), "%s\n", argv[3]) < 0 && fail(argv[2]);
  if (IS("tty")) printf("tty %d %d %d\n", isatty(0), isatty(1), isatty(open("/null", O_RDONLY)));
  if (IS("yes")) for (;;) puts("y");
  if (IS("spin")) for (dprintf(1, "spinning\n");;) __asm__ volatile("");
  if (IS("trap")) crash();
  if (IS("wild")) return *(volatile int *)0xfffffff0;
  if (IS("recurse")) return descend(0);
  if (IS("hog")) {
    while (__builtin_wasm_memory_grow(0, 1) != -1) {}
    printf("%lu MiB\n", __builtin_wasm_memory_size(0) / 16);
  }
  if (IS("reserve")) puts(strerror(posix_fallocate(creat(argv[2], 0666), 0, atoll(argv[3]))));
  if (IS("swap")) {
    while (access("done", F_OK)) {
      rename("folder", "door"), rename("door", "folder");
      rename("link", "door"), rename("door", "link");
    }
  }
  if (IS("knock")) {
    for (int seen = 0; seen < 100;) {
      char byte;
      int fd = open("door/file", O_RDONLY);
      if (fd >= 0) seen += read(fd, &byte, 1), putchar(byte), close(fd);
    }
  }
  if (IS("wait")) {
    char byte;
    struct pollfd input = {0, POLLIN};
    fcntl(0, F_SETFL, O_NONBLOCK);
    printf("%s, ", read(0, &byte, 1) < 0 && errno == EAGAIN ? "again" : "not empty");
    printf("%d ready, ", poll(&input, 1, 10));
    puts(lseek(0, 0, SEEK_SET) < 0 && errno == ESPIPE ? "no seek" : "seek");
    fflush(stdout);
    poll(&input, 1, -1);
    printf("then %zd\n", read(0, &byte, 1));
  }
  return 0;
}
