//! `flames studio` in a real window under Xvfb, worked with xdotool.

use bevy_fractal_flames::{Artwork, FlameFile};

use crate::folder::Folder;
use crate::pictures::psnr;
use crate::screen::Screen;
use crate::waiting::wait;

/// Places in a window of 1280×720.
const LEARN: (u32, u32) = (504, 15);
const STOP: (u32, u32) = (619, 15);
const GENERATOR_PAGE: (u32, u32) = (1225, 50);
const FIRST_GENERATOR: (u32, u32) = (998, 103);
/// The colour of the first generator's handles.
const HANDLE: [u8; 3] = [255, 200, 89];

struct Studio<'a> {
    screen: Screen,
    folder: &'a Folder,
}

impl<'a> Studio<'a> {
    fn start(folder: &'a Folder) -> Self {
        let mut command = folder.command("studio --backend cpu");
        command.env("XDG_STATE_HOME", folder.path("state"));
        let studio = Self { screen: Screen::running(command, "studio", "1280x720"), folder };
        wait("the window is drawn", || {
            (studio.screen.shot()[(LEARN.0 - 28, LEARN.1)][0] > 100).then_some(())
        });
        studio.screen.xdotool("search --name Flames windowfocus --sync");
        studio
    }

    /// Does something, and waits for the window to answer. A dialog takes the most frames: to open, to find its size,
    /// and to take the focus.
    fn act(&self, words: &str) {
        self.screen.xdotool(words);
        self.screen.wait_for_frames(8);
    }

    fn click(&self, (x, y): (u32, u32)) {
        self.act(&format!("mousemove {x} {y} click 1"));
    }

    fn is_titled(&self, name: &str) {
        let title = || self.screen.xdotool("search --name Flames getwindowname");
        wait(name, || (title().trim() == format!("{name} - Flames studio")).then_some(()));
    }

    /// Opens a file by the dialog's path field.
    fn pick(&self, name: &str) {
        self.act("key slash");
        self.name(self.folder.path(name).to_str().unwrap());
    }

    fn name(&self, name: &str) {
        ["key ctrl+a", &format!("type {name}"), "key Return"].into_iter().for_each(|words| self.act(words));
    }

    fn saved(&self) -> Artwork {
        self.is_titled("work");
        FlameFile::load(self.folder.path("work.flame.ron")).unwrap().artworks.remove(0)
    }

    fn autosaved(&self) -> Option<Artwork> {
        let copy =
            self.folder.path("state/flames").read_dir().ok()?.next()?.ok()?.path().join("work.flame.ron");
        FlameFile::load(copy).ok()?.artworks.pop()
    }

    fn drag_a_handle(&self) {
        let shot = self.screen.shot();
        let mut canvas = (64..440).flat_map(|y| (12..965).map(move |x| (x, y)));
        let is_handle = |&(x, y): &(u32, u32)| {
            (0..4).all(|step| shot[(x + step, y)].0.iter().zip(HANDLE).all(|(&a, b)| a.abs_diff(b) < 3))
        };
        let (x, y) = canvas.find(is_handle).expect("no handle is drawn");
        for words in [
            &format!("mousemove {} {} mousedown 1", x + 2, y + 2),
            "mousemove_relative 15 10",
            "mousemove_relative 15 10",
            "mouseup 1",
        ] {
            self.act(words);
        }
        self.is_titled("work*");
    }
}

#[test]
fn a_picture_is_learned_edited_saved_reopened_and_exported() {
    let folder = Folder::new();
    let mut studio = Studio::start(&folder);
    studio.act("key ctrl+i");
    studio.pick("shapes.png");
    studio.is_titled("untitled*");
    studio.click(LEARN);
    let first = wait("it starts", || studio.autosaved().filter(|artwork| artwork.flames.len() == 4));
    let second = wait("it learns", || studio.autosaved().filter(|artwork| *artwork != first));
    wait("it learns on", || studio.autosaved().filter(|artwork| *artwork != second));
    studio.click(STOP);
    studio.act("key ctrl+s");
    studio.name("work");
    let learned = studio.saved();

    [GENERATOR_PAGE, FIRST_GENERATOR].into_iter().for_each(|place| studio.click(place));
    studio.drag_a_handle();
    studio.screen.score_above(0.0, "dragged", |_| 1.0);
    studio.act("key ctrl+s");
    let mut dragged = studio.saved();
    assert_ne!(dragged, learned);
    dragged.flames[0].generators[0].affine = learned.flames[0].generators[0].affine;
    assert_eq!(dragged, learned);
    studio.act("key ctrl+z");
    studio.is_titled("work*");
    studio.act("key ctrl+s");
    assert_eq!(studio.saved(), learned);

    drop(studio);
    let studio = Studio::start(&folder);
    studio.act("key ctrl+o");
    studio.pick("work.flame.ron");
    studio.is_titled("work");
    ["key ctrl+e", "key Return"].into_iter().for_each(|words| studio.act(words));
    studio.name("large.png");
    wait("the export", || folder.path("large.png").exists().then_some(()));
    // At the same size: how well two sizes agree depends on the moment at which learning was stopped.
    folder.run("render work.flame.ron -o rendered.png --size 1920 --backend cpu");
    let [large, rendered, target] =
        ["large.png", "rendered.png", "shapes.png"].map(|name| folder.picture(name).into_rgb8());
    assert_eq!(large.width(), 1920);
    let (agreement, likeness) = (psnr(&large, &rendered, 96), psnr(&large, &target, 24));
    assert!(agreement > 38.0 && likeness > 16.0, "{agreement}, {likeness}");

    // Dropping it kills it.
    [GENERATOR_PAGE, FIRST_GENERATOR].into_iter().for_each(|place| studio.click(place));
    studio.act("key Delete");
    let unsaved = wait("an autosave", || studio.autosaved());
    drop(studio);
    let studio = Studio::start(&folder);
    studio.act("key Return");
    studio.is_titled("work*");
    studio.act("key ctrl+s");
    assert_eq!((studio.saved(), unsaved.flames[0].generators.len()), (unsaved.clone(), 23));
}

#[test]
fn f12_hides_the_overlay_and_shows_the_game() {
    let mut screen = Screen::new("overlay", "cpu", "1280x720");
    let share = |shot: &image::RgbImage, is_it: fn([u8; 3]) -> bool| {
        shot.pixels().filter(|pixel| is_it(pixel.0)).count() as f64 / (1280.0 * 720.0)
    };
    // The Learn button is orange, and the game's flame blue.
    screen.score_above(0.001, "shown", |shot| share(shot, |color| color == [255, 170, 60]));
    screen.xdotool("search --onlyvisible --name overlay windowfocus --sync key F12");
    screen.score_above(0.08, "hidden", |shot| share(shot, |[red, _, blue]| blue > red.saturating_add(40)));
}

#[test]
fn the_default_features_compile_no_egui() {
    let tree = |features: &str| {
        let mut cargo = std::process::Command::new(env!("CARGO"));
        cargo.args([
            "tree",
            "--locked",
            "--offline",
            "--edges",
            "no-dev",
            "--prefix",
            "none",
            "--features",
            features,
        ]);
        String::from_utf8(cargo.output().unwrap().stdout).unwrap()
    };
    assert!(tree("default").contains("\nbevy ") && !tree("default").contains("egui"));
    assert!(tree("studio").contains("bevy_egui"));
}
