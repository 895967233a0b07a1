//! The types that the built-in models name, as glibc has them on x86. Bitcode without debug
//! information declares none of them.

/// A name, then its offset and its size on i386, and the same on x86-64.
const LAYOUTS: &[(&str, [u16; 2], [u16; 2])] = &[
    ("fpos_t", [0, 12], [0, 16]),
    ("gid_t", [0, 4], [0, 4]),
    ("glob_t", [0, 36], [0, 72]),
    ("glob_t.gl_pathc", [0, 4], [0, 8]),
    ("glob_t.gl_pathv", [4, 4], [8, 8]),
    ("jmp_buf", [0, 156], [0, 200]),
    ("mbstate_t", [0, 8], [0, 8]),
    ("off_t", [0, 4], [0, 8]),
    ("off64_t", [0, 8], [0, 8]),
    ("pid_t", [0, 4], [0, 4]),
    ("posix_spawn_file_actions_t", [0, 76], [0, 80]),
    ("posix_spawnattr_t", [0, 336], [0, 336]),
    ("pthread_attr_t", [0, 36], [0, 56]),
    ("pthread_cond_t", [0, 48], [0, 48]),
    ("pthread_condattr_t", [0, 4], [0, 4]),
    ("pthread_key_t", [0, 4], [0, 4]),
    ("pthread_mutex_t", [0, 24], [0, 40]),
    ("pthread_mutexattr_t", [0, 4], [0, 4]),
    ("pthread_once_t", [0, 4], [0, 4]),
    ("pthread_rwlock_t", [0, 32], [0, 56]),
    ("pthread_rwlockattr_t", [0, 8], [0, 8]),
    ("pthread_t", [0, 4], [0, 8]),
    ("regex_t", [0, 32], [0, 64]),
    ("regmatch_t", [0, 8], [0, 8]),
    ("sigjmp_buf", [0, 156], [0, 200]),
    ("sigset_t", [0, 128], [0, 128]),
    ("thrd_t", [0, 4], [0, 8]),
    ("time_t", [0, 4], [0, 8]),
    ("struct __jmp_buf_tag", [0, 156], [0, 200]),
    ("struct __jmp_buf_tag.__saved_mask", [28, 128], [72, 128]),
    ("struct addrinfo", [0, 32], [0, 48]),
    ("struct addrinfo.ai_next", [28, 4], [40, 8]),
    ("struct dirent", [0, 268], [0, 280]),
    ("struct dirent.d_name", [11, 256], [19, 256]),
    ("struct dirent64", [0, 276], [0, 280]),
    ("struct dirent64.d_name", [19, 256], [19, 256]),
    ("struct epoll_event", [0, 12], [0, 12]),
    ("struct flock", [0, 16], [0, 32]),
    ("struct flock64", [0, 24], [0, 32]),
    ("struct group", [0, 16], [0, 32]),
    ("struct group.gr_name", [0, 4], [0, 8]),
    ("struct ifaddrs", [0, 28], [0, 56]),
    ("struct iovec", [0, 8], [0, 16]),
    ("struct iovec.iov_base", [0, 4], [0, 8]),
    ("struct iovec.iov_len", [4, 4], [8, 8]),
    ("struct itimerval", [0, 16], [0, 32]),
    ("struct msghdr", [0, 28], [0, 56]),
    ("struct msghdr.msg_name", [0, 4], [0, 8]),
    ("struct msghdr.msg_namelen", [4, 4], [8, 4]),
    ("struct msghdr.msg_iov", [8, 4], [16, 8]),
    ("struct msghdr.msg_iovlen", [12, 4], [24, 8]),
    ("struct msghdr.msg_control", [16, 4], [32, 8]),
    ("struct msghdr.msg_controllen", [20, 4], [40, 8]),
    ("struct msghdr.msg_flags", [24, 4], [48, 4]),
    ("struct passwd", [0, 28], [0, 48]),
    ("struct passwd.pw_name", [0, 4], [0, 8]),
    ("struct passwd.pw_gecos", [16, 4], [24, 8]),
    ("struct passwd.pw_dir", [20, 4], [32, 8]),
    ("struct passwd.pw_shell", [24, 4], [40, 8]),
    ("struct pollfd", [0, 8], [0, 8]),
    ("struct rlimit", [0, 8], [0, 16]),
    ("struct rlimit64", [0, 16], [0, 16]),
    ("struct rusage", [0, 72], [0, 144]),
    ("struct sigaction", [0, 140], [0, 152]),
    ("struct sigaction.sa_handler", [0, 4], [0, 8]),
    ("struct stat", [0, 88], [0, 144]),
    ("struct stat.st_size", [44, 4], [48, 8]),
    ("struct stat64", [0, 96], [0, 144]),
    ("struct stat64.st_size", [44, 8], [48, 8]),
    ("struct statfs", [0, 64], [0, 120]),
    ("struct statfs64", [0, 84], [0, 120]),
    ("struct statvfs", [0, 72], [0, 112]),
    ("struct statvfs64", [0, 96], [0, 112]),
    ("struct sysinfo", [0, 64], [0, 112]),
    ("struct termios", [0, 60], [0, 60]),
    ("struct timespec", [0, 8], [0, 16]),
    ("struct timeval", [0, 8], [0, 16]),
    ("struct tm", [0, 44], [0, 56]),
    ("struct tm.tm_sec", [0, 4], [0, 4]),
    ("struct tm.tm_min", [4, 4], [4, 4]),
    ("struct tm.tm_hour", [8, 4], [8, 4]),
    ("struct tm.tm_mday", [12, 4], [12, 4]),
    ("struct tm.tm_mon", [16, 4], [16, 4]),
    ("struct tm.tm_wday", [24, 4], [24, 4]),
    ("struct tm.tm_yday", [28, 4], [28, 4]),
    ("struct tms", [0, 16], [0, 32]),
    ("struct utimbuf", [0, 8], [0, 16]),
    ("struct utsname", [0, 390], [0, 390]),
    ("struct utsname.sysname", [0, 65], [0, 65]),
    ("struct utsname.nodename", [65, 65], [65, 65]),
    ("struct utsname.release", [130, 65], [130, 65]),
    ("struct utsname.version", [195, 65], [195, 65]),
    ("struct utsname.machine", [260, 65], [260, 65]),
];

/// The offset and the size of a type or a member, on x86-64 if `is_wide`.
pub fn layout(name: &str, is_wide: bool) -> Option<[u16; 2]> {
    let (_, narrow, wide) = LAYOUTS.iter().find(|row| row.0 == name)?;
    Some(if is_wide { *wide } else { *narrow })
}

#[cfg(all(test, target_arch = "x86_64", target_env = "gnu"))]
mod tests {
    use std::fmt::Write;
    use std::fs;
    use std::process::Command;

    use super::{LAYOUTS, layout};

    const HEADERS: &str = "dirent fcntl glob grp ifaddrs netdb poll pthread pwd regex setjmp signal \
        spawn stdio sys/epoll sys/resource sys/socket sys/stat sys/statfs sys/statvfs \
        sys/sysinfo sys/time sys/times sys/uio sys/utsname termios threads time utime wchar";

    #[test]
    fn the_table_agrees_with_the_headers() {
        let folder = tempfile::tempdir().unwrap();
        // The only header that the x86-64 package lacks for i386. It declares no type.
        fs::create_dir(folder.path().join("gnu")).unwrap();
        fs::write(folder.path().join("gnu/stubs-32.h"), "").unwrap();
        for (flag, is_wide) in [("-m32", false), ("-m64", true)] {
            let mut text = String::new();
            for header in HEADERS.split(' ') {
                writeln!(text, "#include <{header}.h>").unwrap();
            }
            for (name, ..) in LAYOUTS {
                let [offset, bytes] = layout(name, is_wide).unwrap();
                let claim = match name.split_once('.') {
                    None => format!("sizeof({name}) == {bytes}"),
                    Some((ty, member)) => format!(
                        "__builtin_offsetof({ty}, {member}) == {offset} && sizeof(({ty} *)0)->{member} == {bytes}"
                    ),
                };
                writeln!(text, "_Static_assert({claim}, \"\");").unwrap();
            }
            fs::write(folder.path().join("table.c"), text).unwrap();
            let output = Command::new("clang-22")
                .args([flag, "-D_GNU_SOURCE", "-fsyntax-only", "-I.", "table.c"])
                .args(["-isystem", "/usr/include/x86_64-linux-gnu"])
                .current_dir(&folder)
                .output()
                .unwrap();
            let errors = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success(), "{errors}");
        }
    }
}
