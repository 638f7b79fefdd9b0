#include "processes_lua.h"

#include <errno.h>
#include <fcntl.h>
#include <lauxlib.h>
#include <limits.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#define JOB "towerman.job"

/* Forks a child that gets a signal when this process ends, however it ends. */
static pid_t fork_dependent(int parting_signal) {
    pid_t parent = getpid();
    pid_t child = fork();
#ifdef __linux__
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, parting_signal);
    }
#else
    (void)parting_signal;
#endif
    if (child == 0 && getppid() != parent) {
        _exit(2);
    }
    return child;
}

typedef struct worker {
    luaL_Stream stream;
    pid_t child; /* 0 in the child itself */
} worker;

/* A worker whose results are no longer wanted is stopped. */
static int close_worker(lua_State *L) {
    const worker *pipe_end = luaL_checkudata(L, 1, LUA_FILEHANDLE);
    bool closed = fclose(pipe_end->stream.f) == 0;
    if (pipe_end->child > 0) {
        kill(pipe_end->child, SIGKILL);
        waitpid(pipe_end->child, NULL, 0);
    }
    return luaL_fileresult(L, closed, NULL);
}

/* fork() -> file, is_child | nil, reason. The child writes to its file, and the parent reads from its own. */
static int fork_worker(lua_State *L) {
    worker *pipe_end = lua_newuserdatauv(L, sizeof *pipe_end, 0);
    *pipe_end = (worker){.child = 0};
    luaL_setmetatable(L, LUA_FILEHANDLE);
    int ends[2];
    if (pipe(ends) != 0) {
        return luaL_fileresult(L, 0, NULL);
    }
    pipe_end->child = fork_dependent(SIGKILL);
    bool is_child = pipe_end->child == 0;
    close(ends[!is_child]);
    fcntl(ends[is_child], F_SETFD, FD_CLOEXEC);
    pipe_end->stream.f = pipe_end->child < 0 ? NULL : fdopen(ends[is_child], is_child ? "w" : "r");
    if (!pipe_end->stream.f) {
        if (is_child) {
            _exit(2);
        }
        close(ends[0]);
        return luaL_fileresult(L, 0, NULL);
    }
    pipe_end->stream.closef = close_worker;
    lua_pushboolean(L, is_child);
    return 2;
}

/* Ends a worker without running what belongs to its parent, such as closing its files. */
static int leave(lua_State *L) {
    (void)L;
    _exit(0);
}

enum {
    PRINTED,
    QUESTION,
    ANSWER,
    JOB_FILES,
    FIRST_SPARE_DESCRIPTOR = 10
};

typedef struct job {
    pid_t shell; /* 0 once it has ended */
    int files[JOB_FILES];
} job;

/* The shell stays, to take the program and all of its children with it when the time is up or this process
 * ends. */
static const char supervisor[] =
    "trap 'kill -9 $!; wait $!; kill -9 0' TERM ALRM; ulimit -c 0; cd /dev/fd; \"$@\" & wait $!";

/* A file with no name cannot be left behind. */
static int nameless_file(void) {
    const char *base = getenv("TMPDIR");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/towerman-XXXXXX", base && *base ? base : "/tmp");
    int made = mkstemp(path);
    if (made < 0) {
        return made;
    }
    unlink(path);
    int moved = fcntl(made, F_DUPFD_CLOEXEC, FIRST_SPARE_DESCRIPTOR);
    close(made);
    return moved;
}

static bool fill(int file, const char *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t written = pwrite(file, bytes + done, size - done, (off_t)done);
        if (written <= 0) {
            return false;
        }
        done += (size_t)written;
    }
    return true;
}

static void push_contents(lua_State *L, int file) {
    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    for (ssize_t got = 1; got > 0;) {
        got = pread(file, luaL_prepbuffsize(&buffer, BUFSIZ), BUFSIZ, (off_t)luaL_bufflen(&buffer));
        luaL_addsize(&buffer, got > 0 ? (size_t)got : 0);
    }
    luaL_pushresult(&buffer);
}

static int reap(job *running) {
    int status = 0;
    while (waitpid(running->shell, &status, 0) < 0 && errno == EINTR) {
    }
    running->shell = 0;
    return status;
}

static int close_job(lua_State *L) {
    job *running = luaL_checkudata(L, 1, JOB);
    if (running->shell > 0) {
        kill(running->shell, SIGTERM);
        reap(running);
    }
    for (int file = 0; file < JOB_FILES; file++) {
        if (running->files[file] >= 0) {
            close(running->files[file]);
        }
        running->files[file] = -1;
    }
    return 0;
}

/* job:wait() -> its exit status as a shell gives it, or false if its time ran out; what it printed; its
 * answer */
static int wait_for_job(lua_State *L) {
    job *running = luaL_checkudata(L, 1, JOB);
    luaL_argcheck(L, running->shell > 0, 1, "it has ended");
    int status = reap(running);
    if (WIFEXITED(status)) {
        lua_pushinteger(L, WEXITSTATUS(status));
    } else {
        lua_pushboolean(L, false);
    }
    push_contents(L, running->files[PRINTED]);
    push_contents(L, running->files[ANSWER]);
    close_job(L);
    return 3;
}

/* start(question, seconds, program, ...) -> job | nil, reason. The program may read /dev/fd/3 and write
 * /dev/fd/4. */
static int start(lua_State *L) {
    size_t size = 0;
    const char *question = luaL_checklstring(L, 1, &size);
    unsigned seconds = (unsigned)luaL_checkinteger(L, 2);
    const char *words[16] = {"sh", "-c", supervisor, "sh"};
    luaL_argcheck(L, lua_gettop(L) < 14, 14, "too many words");
    for (int index = 3; index <= lua_gettop(L); index++) {
        words[index + 1] = luaL_checkstring(L, index);
    }
    job *running = lua_newuserdatauv(L, sizeof *running, 0);
    *running = (job){.files = {nameless_file(), nameless_file(), nameless_file()}};
    luaL_setmetatable(L, JOB);
    const int *files = running->files;
    bool ready = files[PRINTED] >= 0 && files[QUESTION] >= 0 && files[ANSWER] >= 0 &&
                 fill(files[QUESTION], question, size);
    running->shell = ready ? fork_dependent(SIGTERM) : -1;
    if (running->shell == 0) {
        setpgid(0, 0);
        dup2(files[PRINTED], STDOUT_FILENO);
        dup2(files[PRINTED], STDERR_FILENO);
        dup2(files[QUESTION], 3);
        dup2(files[ANSWER], 4);
        alarm(seconds);
        execv("/bin/sh", (char *const *)(void *)words);
        _exit(127);
    }
    return running->shell > 0 ? 1 : luaL_fileresult(L, 0, NULL);
}

int twr_open_processes_module(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"wait", wait_for_job}, {"close", close_job}, {"__gc", close_job}, {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"fork", fork_worker}, {"leave", leave}, {"start", start}, {NULL, NULL}};
    luaL_newmetatable(L, JOB);
    luaL_setfuncs(L, methods, 0);
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, "__index");
    luaL_newlib(L, functions);
    return 1;
}
