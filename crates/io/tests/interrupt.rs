//! Ctrl-C ends every output of its process, so this test has a process to itself.

use std::fs;

use bluegibbs_io::{AtomicFile, Output, Style, remove_temporary_files};

#[test]
fn an_interrupt_leaves_only_the_old_files() {
    let folder = tempfile::tempdir().unwrap();
    let old = folder.path().join("old.csv");
    fs::write(&old, "old").unwrap();
    let _output = Output::create(folder.path().join("new.png"), &Style::new()).unwrap();
    let file = AtomicFile::create(&old).unwrap();
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);

    remove_temporary_files();
    assert!(file.commit().is_err());
    assert!(AtomicFile::create(folder.path().join("late.csv")).is_err());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert_eq!(fs::read(old).unwrap(), b"old");
}
