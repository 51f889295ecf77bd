// For LD_PRELOAD: a disk that is slow or full on demand, and whose permissions also bind root.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/capability.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

// Lasts for as long as the file $DISK_BUSY exists, and shows that by making $DISK_WAITING.
int fsync(int file) {
    while (access(getenv("DISK_BUSY"), F_OK) == 0) {
        close(creat(getenv("DISK_WAITING"), 0600));
        usleep(5000);
    }
    return syscall(SYS_fsync, file);
}

// While the file $DISK_FULL exists, files under $DISK_FOLDER can be made but take no bytes.
ssize_t write(int file, const void *bytes, size_t count) {
    char link[32], path[4096] = "";
    const char *folder = getenv("DISK_FOLDER");
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (access(getenv("DISK_FULL"), F_OK) == 0 && readlink(link, path, sizeof path - 1) > 0 &&
        strncmp(path, folder, strlen(folder)) == 0) {
        errno = ENOSPC;
        return -1;
    }
    return syscall(SYS_write, file, bytes, count);
}

// Gives up root's right to write into a read-only folder. Other users never had it.
__attribute__((constructor)) static void obey_permissions(void) {
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct rights[_LINUX_CAPABILITY_U32S_3];
    if (syscall(SYS_capget, &header, rights) == 0) {
        rights[0].effective &= ~(1u << CAP_DAC_OVERRIDE);
        syscall(SYS_capset, &header, rights);
    }
}
