// usage: native LIBRARY JOBS RESULTS. Runs cases in a child process, which is replaced whenever one ends it.
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

struct job { char name[64]; double in[4]; };
struct result { long long returned; double out[128]; };
enum { MAX_JOBS = 1 << 14 };

static struct job jobs[MAX_JOBS];

int main(int argc, char **argv) {
  void *library = argc == 4 ? dlopen(argv[1], RTLD_NOW) : NULL;
  if (!library) return fprintf(stderr, "%s\n", dlerror()), 1;
  size_t count = fread(jobs, sizeof *jobs, MAX_JOBS, fopen(argv[2], "rb"));
  struct { size_t next; struct result results[MAX_JOBS]; } *shared =
      mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  for (; shared->next < count; shared->next++) {
    if (fork() != 0) {
      wait(NULL);
      continue;
    }
    for (size_t i; (i = shared->next) < count; shared->next++) {
      void (*run)(const double *, double *) = (void (*)(const double *, double *))dlsym(library, jobs[i].name);
      run(jobs[i].in, shared->results[i].out);
      shared->results[i].returned = 1;
    }
    _exit(0);
  }
  FILE *results = fopen(argv[3], "wb");
  return fwrite(shared->results, sizeof(struct result), count, results) != count || fclose(results);
}
