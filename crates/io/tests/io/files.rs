//! Nothing is lost, and nothing is left behind.

use std::fs;

use bluegibbs_io::{Canvas, Dot, Output, Style, refuse_overwriting};

use crate::assert_fails;

fn canvas() -> Canvas {
    Canvas::new(0.0, 0.0, 4.0, 4.0)
}

#[test]
fn the_old_file_stays_until_the_commit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.CSV");
    fs::write(&path, "old").unwrap();
    let create = || Output::create(&path, &Style::new()).unwrap();
    let finish = || create().begin(&canvas()).unwrap().finish().unwrap();
    drop((create(), create().begin(&canvas()).unwrap(), finish()));
    assert_eq!(
        (fs::read_dir(&folder).unwrap().count(), fs::read(&path).unwrap()),
        (1, b"old".to_vec())
    );
    finish().commit().unwrap();
    assert_eq!(
        (fs::read_dir(&folder).unwrap().count(), fs::read(&path).unwrap()),
        (1, b"x,y\n".to_vec())
    );
}

#[test]
fn output_problems_show_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let create = |name: &str| Output::create(folder.path().join(name), &Style::new());
    fs::create_dir(folder.path().join("taken.svg")).unwrap();
    assert_fails(create("missing/out.csv"), "folder does not exist");
    assert_fails(create("taken.svg"), "is a folder");
    assert_fails(create("out.jpg"), "no known format");
    assert!(!Output::create("-", &Style::new()).unwrap().can_restart());
}

#[test]
fn the_input_is_not_overwritten_under_another_name() {
    let folder = tempfile::tempdir().unwrap();
    let [input, link, other] =
        ["in.png", "link.png", "other.png"].map(|name| folder.path().join(name));
    fs::write(&input, "image").unwrap();
    fs::hard_link(&input, &link).unwrap();
    assert_fails(refuse_overwriting(&input, link), "would overwrite");
    refuse_overwriting(&input, other).unwrap();
}

#[cfg(target_os = "linux")]
mod linux {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::path::Path;

    use super::*;
    use crate::write_to;

    fn write(path: &Path) -> bluegibbs_io::Result<()> {
        write_to(path, &Style::new(), &canvas(), &[Dot::new(1.0, 2.0)])
    }

    #[test]
    fn links_are_followed_and_permissions_kept() {
        let folder = tempfile::tempdir().unwrap();
        let [link, target, plain] =
            ["link.csv", "target", "plain"].map(|name| folder.path().join(name));
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        symlink("target", &link).unwrap();
        write(&link).unwrap();
        fs::write(&plain, "").unwrap();
        assert_eq!(mode(&target), mode(&plain));
        fs::set_permissions(&target, fs::Permissions::from_mode(0o604)).unwrap();
        write(&link).unwrap();
        assert!(link.is_symlink());
        assert_eq!((mode(&target), fs::read(&target).unwrap()), (0o604, b"x,y\n1,2\n".to_vec()));
    }

    #[test]
    fn a_full_disk_is_reported_in_every_format() {
        let folder = tempfile::tempdir().unwrap();
        for extension in ["csv", "npy", "json", "svg", "pdf", "png", "pbm"] {
            let link = folder.path().join(format!("full.{extension}"));
            symlink("/dev/full", &link).unwrap();
            let outcome = Output::create(link, &Style::new())
                .unwrap()
                .begin(&canvas())
                .and_then(|writer| writer.finish());
            assert_fails(outcome, "No space left");
        }
    }

    #[test]
    fn a_closed_pipe_is_recognised() {
        let (reader, pipe) = std::io::pipe().unwrap();
        let output =
            Output::create(format!("/dev/fd/{}", pipe.as_raw_fd()), &Style::new()).unwrap();
        let mut writer = output.begin(&canvas()).unwrap();
        assert_fails(writer.restart(), "take back");
        drop(reader);
        assert!(writer.finish().unwrap_err().is_broken_pipe());
    }
}
