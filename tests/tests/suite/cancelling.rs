//! A cancelled run stops in the stage that it was in, and says so.

use std::sync::{Arc, Mutex};

use bluegibbs::io::{Output, Style};
use bluegibbs::{Error, Execution, Order, Plane, Settings, Stage, Stipple};

use crate::pictures::{image, scene};

#[test]
fn every_stage_can_be_cancelled_and_leaves_the_file_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dots.csv");
    std::fs::write(&path, "before").unwrap();
    for (stage, repulsion) in [
        (Stage::Reading, 20.0),
        (Stage::Calibrating, 9.0),
        (Stage::Sampling, 20.0),
        (Stage::Ranking, 20.0),
    ] {
        let order = if stage == Stage::Ranking { Order::Progressive } else { Order::Rows };
        let latest = Arc::new(Mutex::new(None));
        let (told, asked) = (latest.clone(), latest.clone());
        let execution = (Execution::new().threads(2).tile(128).order(order))
            .on_progress(move |stage, done| *told.lock().unwrap() = Some((stage, done)))
            .cancel_when(move || asked.lock().unwrap().is_some_and(|(now, _)| now == stage));
        let stipple = Stipple::new().count(9000).settings(Settings::new().repulsion(repulsion));
        let outcome = stipple
            .prepare(&image(200, 160, scene), &execution)
            .and_then(|run| run.write([Output::create(&path, &Style::new())?]));
        assert!(matches!(outcome, Err(Error::Cancelled)), "{stage:?}: {outcome:?}");
        assert!(latest.lock().unwrap().is_some_and(|(last, done)| last == stage && done < 1.0));
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "before");
    }
}

#[test]
fn a_plane_answers_unless_it_is_cancelled() {
    let query = |execution| {
        Plane::with_spacing(1.0).execution(execution).build()?.points_in(0.0, 0.0, 20.0, 20.0)
    };
    let expected = query(Execution::new()).unwrap();
    assert_eq!(query(Execution::new().cancel_when(|| false)).unwrap(), expected);
    assert!(matches!(query(Execution::new().cancel_when(|| true)), Err(Error::Cancelled)));
}
