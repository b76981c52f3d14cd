/*
 * The assignment's system calls, for a C program that runs on Hornero.
 *
 *     clang --target=wasm32-wasi -I userland/include task.c -o task.wasm
 *
 * There is nothing to link: each function is an import from the module "hornero". A failure is a
 * negated Linux errno (-2 is ENOENT), which is not the numbering of wasi-libc's <errno.h>.
 * Descriptors are shared with the C library, so dprintf() and fdopen() take one from pso_open().
 */
#ifndef PSO_H
#define PSO_H

#include <stddef.h>

/* The bits of pso_open()'s mode. It must have PSO_READ or PSO_WRITE. */
#define PSO_READ 1
#define PSO_WRITE 2
#define PSO_CREATE 4
#define PSO_EXCLUSIVE 8
#define PSO_TRUNCATE 16
#define PSO_APPEND 32

#define PSO_CALL(name) __attribute__((import_module("hornero"), import_name(#name))) name

/* Opens a file or a device, and returns a descriptor. Each open of "/console" makes a new one. */
int PSO_CALL(pso_open)(const char *path, int mode);

/* Blocks until there are some bytes, and returns how many it read: 0 only at the end. */
int PSO_CALL(pso_read)(int fd, void *buffer, size_t size);

/* Blocks until all is written. The count is smaller only if the rest never can be. */
int PSO_CALL(pso_write)(int fd, const void *buffer, size_t size);

/* Sets the position, counted from the start, and returns it. */
long long PSO_CALL(pso_seek)(int fd, long long position);

/* Closes a descriptor, and returns 0. */
int PSO_CALL(pso_close)(int fd);

/* Starts a .pso or .wasm file with this process's descriptors 0, 1 and 2, and returns its pid. */
int PSO_CALL(pso_run)(const char *path);

/* Waits for a child to end, and returns its status. */
int PSO_CALL(pso_wait)(int pid);

/* This process's id. */
int PSO_CALL(pso_getpid)(void);

#undef PSO_CALL

#endif
