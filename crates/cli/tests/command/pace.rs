//! `--duration`, `--hold` and `--transition`.

use crate::folder::{Folder, said};

/// With `a.flame.ron`, whose keyframes are black and then white.
fn folder() -> Folder {
    let folder = Folder::new();
    let key = |level: f32| {
        format!(
            "(composition: (size: (8, 8), background: ({level:?}, {level:?}, {level:?}, 1.0)), flames: [])"
        )
    };
    let file = format!("(version: 1, compositions: [{}, {}])", key(0.0), key(1.0));
    std::fs::write(folder.path("a.flame.ron"), file).unwrap();
    folder
}

/// The left and the right of a frame.
fn levels(folder: &Folder, video: &str, frame: usize) -> [u8; 2] {
    let picture = folder.picture(&format!("{video}/frame-{frame:06}.png")).into_luma8();
    [0, 7].map(|x| picture[(x, 4)].0[0])
}

#[test]
fn a_video_lasts_its_duration_and_rests_for_its_holds() {
    let folder = folder();
    let report = folder.run("animate a.flame.ron -o v --fps 2 --bpm 60 --duration 3bars --hold 1 --loop --ease linear --transition fade --json");
    assert_eq!((&report["frames"], &report["faded_legs"]), (&24.into(), &serde_json::json!([])));
    // Each leg has ten frames, after two at rest.
    let found = [0, 2, 4, 10, 12, 14, 16].map(|frame| levels(&folder, "v", frame)[0]);
    assert_eq!(found, [0, 0, 51, 204, 255, 255, 204]);
    assert_eq!(folder.run("animate a.flame.ron -o w.gif --fps 2 --hold 1 --json")["frames"], 94);
}

#[test]
fn a_transition_is_a_node_by_its_name_or_from_a_file() {
    let folder = folder();
    let left = "override progress: f32 = 0.0;
        fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f { return mix(below, top, step(p.x, 2.0 * progress - 1.0)); }";
    std::fs::write(folder.path("left.node.wgsl"), left).unwrap();
    for (video, transition, expected) in
        [("v", "wipe:angle=180", [0, 255]), ("w", "left.node.wgsl", [255, 0])]
    {
        folder.run(&format!("animate a.flame.ron -o {video} --frames 3 --transition {transition}"));
        assert_eq!(levels(&folder, video, 1), expected);
    }
}

#[test]
fn a_wrong_pace_is_refused_with_its_cause() {
    let folder = folder();
    for (flags, cause) in [
        ("--seconds 5", "give --duration"),
        ("--duration 0", "is 0 frames"),
        ("--duration 2 --hold 1", "no time to move"),
        ("--hold 1e30", "past"),
        ("--hold soon", "not a length of time"),
        ("--transition glow", "the transitions are"),
    ] {
        let output = folder.shell(&format!("flames animate a.flame.ron -o v {flags}"));
        assert!(
            output.status.code() == Some(2) && said(&output).contains(cause),
            "{flags}: {}",
            said(&output)
        );
        assert!(!folder.path("v").exists());
    }
}
