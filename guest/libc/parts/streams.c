/* stdin, stdout and stderr, as streams of musl's that use the target's hooks. None has a buffer. */
#include "../hooks/hooks.h"
#include "stdio_impl.h"

#undef stdin
#undef stdout
#undef stderr

/* musl's printf lends a stream a buffer while it works, and that must go out first. */
static size_t write_through(FILE *file, const unsigned char *bytes, size_t n) {
  libc__write(file->fd, file->wbase, (size_t)(file->wpos - file->wbase));
  libc__write(file->fd, bytes, n);
  file->wpos = file->wbase = file->buf;
  file->wend = file->buf + file->buf_size;
  return n;
}

static size_t read_through(FILE *file, unsigned char *bytes, size_t n) {
  size_t count = libc__read(bytes, n);
  if (!count) file->flags |= F_EOF;
  /* After a look ahead, scanf steps back to this byte. */
  if (count) file->rpos[-1] = bytes[count - 1];
  return count;
}

static off_t cannot_seek(FILE *file, off_t offset, int whence) {
  (void)file, (void)offset, (void)whence;
  errno = ESPIPE;
  return -1;
}

static int close_nothing(FILE *file) { return (void)file, 0; }

static unsigned char room_for_ungetc[UNGET];

#define STREAM(descriptor)                                                                         \
  .fd = descriptor, .buf = room_for_ungetc + UNGET, .lbf = EOF, .lock = -1, .seek = cannot_seek,   \
  .close = close_nothing

FILE __stdin_FILE = {STREAM(0), .flags = F_PERM | F_NOWR, .read = read_through};
FILE __stdout_FILE = {STREAM(1), .flags = F_PERM | F_NORD, .write = write_through};
FILE __stderr_FILE = {STREAM(2), .flags = F_PERM | F_NORD, .write = write_through};

weak FILE *const stdin = &__stdin_FILE;
weak FILE *const stdout = &__stdout_FILE;
weak FILE *const stderr = &__stderr_FILE;
