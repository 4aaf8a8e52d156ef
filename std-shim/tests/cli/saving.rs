//! Where `-o` and `--svg` write, and what they leave as it was.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::process::{Command, Output};

use crate::common::Folder;

const TRAIN: &str = "train sort table -o";

/// Holds `table`, and what the commands make of it: `model`, `svg` and `csv`.
fn folder() -> Folder {
    let folder = Folder::new();
    fs::write(folder.path("table"), "0,0,4,1,2,5\n").unwrap();
    folder.succeed(&format!("{TRAIN} model"), "");
    fs::write(folder.path("csv"), folder.succeed("delaunay table --svg svg", "")).unwrap();
    folder
}

/// In `script`, `$0` is the binary.
fn shell(folder: &Folder, script: &str) -> Output {
    let arguments = ["-c", script, env!("CARGO_BIN_EXE_selfimp")];
    Command::new("sh").args(arguments).current_dir(folder.path("")).output().unwrap()
}

fn read(folder: &Folder, name: &str) -> Vec<u8> {
    fs::read(folder.path(name)).unwrap()
}

#[test]
fn a_descriptor_is_written_to_in_turn() {
    let folder = folder();
    symlink("/dev/stdout", folder.path("link")).unwrap();
    symlink("/dev/fd", folder.path("descriptors")).unwrap();
    let expected = [b"before\n", &read(&folder, "model")[..], b"after\n"].concat();
    for path in [
        "/dev/stdout",
        "/dev/fd/1",
        "/proc/self/fd/1",
        "/proc/thread-self/fd/1",
        "link",
        "descriptors/1",
        "/dev/fd/7 7>&1 >/dev/null",
    ] {
        let train = format!("\"$0\" {TRAIN} {path}");
        for script in [
            format!("echo before >log; {train} | cat >>log; echo after >>log"),
            format!("echo before >log; {{ {train}; }} >>log; echo after >>log"),
            format!("{{ echo before; {train}; echo after; }} >log"),
        ] {
            shell(&folder, &script);
            assert_eq!(read(&folder, "log"), expected, "{script}");
        }
    }
    let script = format!("exec >>log; \"$0\" {TRAIN} /proc/$$/fd/1; echo after");
    fs::write(folder.path("log"), "before\n").unwrap();
    shell(&folder, &script);
    assert_eq!(read(&folder, "log"), expected);
}

#[test]
fn a_picture_follows_the_results_that_share_its_place() {
    let folder = folder();
    let expected = [read(&folder, "csv"), read(&folder, "svg")].concat();
    for ending in [
        "/dev/stdout >out",
        "/dev/stdout | cat >out",
        "/dev/stderr >out 2>&1",
        "/dev/fd/3 >out 3>out",
    ] {
        assert!(shell(&folder, &format!("\"$0\" delaunay table --svg {ending}")).status.success());
        let notes = if ending.contains("2>&1") {
            folder.notes("delaunay table", "")
        } else {
            String::new()
        };
        assert_eq!(read(&folder, "out"), [notes.as_bytes(), &expected].concat(), "{ending}");
    }
}

#[test]
fn what_would_be_lost_is_refused_before_any_output() {
    let folder = folder();
    symlink("log", folder.path("link")).unwrap();
    symlink("loop", folder.path("loop")).unwrap();
    for (arguments, message) in [
        ("delaunay table --svg log >>log", "log is also standard output"),
        ("delaunay table --svg link >>log", "link is also standard output"),
        ("delaunay table --svg out >out", "out is also standard output"),
        ("train sort table -o log >>log", "log is also standard output"),
        ("train sort - -o log <log", "log is an input"),
        ("delaunay table --svg /dev/fd/3 3>&-", "/dev/fd/3: descriptor 3 is not open"),
        ("delaunay table --svg /dev/fd/3 3<log", "descriptor 3 is not open for writing"),
        ("delaunay table --svg loop", "loop: "),
    ] {
        fs::write(folder.path("log"), "1,2\n").unwrap();
        let output = shell(&folder, &format!("\"$0\" {arguments}"));
        let error = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && error.contains(message), "{arguments}: {error}");
        assert!(output.stdout.is_empty() && read(&folder, "log") == b"1,2\n", "{arguments}");
    }
    assert!(!shell(&folder, "\"$0\" delaunay table --svg log 2>>log").status.success());
    assert!(read(&folder, "log").starts_with(b"1,2\nerror: log is also standard error"));

    assert!(shell(&folder, &format!("\"$0\" {TRAIN} out >out")).status.success());
    assert_eq!(read(&folder, "out"), read(&folder, "model"));
}

#[test]
fn a_dangling_link_gets_its_target() {
    let folder = folder();
    fs::create_dir(folder.path("models")).unwrap();
    symlink("models/latest", folder.path("link")).unwrap();
    symlink("monday", folder.path("models/latest")).unwrap();
    folder.succeed(&format!("{TRAIN} link"), "");
    assert!(folder.path("link").is_symlink() && folder.path("models/latest").is_symlink());
    assert_eq!(read(&folder, "models/monday"), read(&folder, "model"));
}

#[test]
fn a_replaced_file_keeps_its_owner_group_and_mode() {
    let folder = folder();
    let path = folder.path("model");
    // Only root can set this up. For anyone else the mode is still checked.
    _ = chown(&path, Some(1234), Some(5678));
    fs::set_permissions(&path, Permissions::from_mode(0o4640)).unwrap();
    let old = fs::metadata(&path).unwrap();
    folder.succeed(&format!("{TRAIN} model"), "");
    let new = fs::metadata(&path).unwrap();
    assert_ne!(new.ino(), old.ino());
    assert_eq!((new.uid(), new.gid(), new.mode()), (old.uid(), old.gid(), old.mode()));
}

#[test]
fn the_file_is_synced_before_the_rename_and_the_folder_after() {
    let folder = folder();
    if !shell(&folder, "strace -o calls true").status.success() {
        return eprintln!("skipped: only strace can see this, and it does not run here");
    }
    shell(&folder, &format!("strace -y -o calls -e trace=fsync,/^rename \"$0\" {TRAIN} model"));
    let calls = String::from_utf8(read(&folder, "calls")).unwrap();
    let lines: Vec<_> = calls.lines().collect();
    let synced_folder = format!("<{}>", folder.path("").canonicalize().unwrap().display());
    assert!(lines[0].starts_with("fsync") && lines[1].starts_with("rename"), "{calls}");
    assert!(lines[2].starts_with("fsync") && lines[2].contains(&synced_folder), "{calls}");
}
