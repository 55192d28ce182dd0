//! The studio on Wayland: Weston runs in a window of Xvfb, and the studio knows nothing of X.

use std::process::Command;

use crate::folder::Folder;
use crate::screen::Screen;

#[test]
fn the_studio_shows_a_flame_and_answers_a_click() {
    let folder = Folder::new();
    // Weston ends with the studio, which takes over the shell's process.
    let script = "setpriv --pdeathsig KILL weston --backend=x11-backend.so --use-pixman --shell=kiosk-shell.so \
                  --no-config --socket=flames --width=1280 --height=720 --log=/dev/null &
                  until [ -S $XDG_RUNTIME_DIR/flames ]; do kill -0 $! || exit; sleep 0.1; done
                  exec env -u DISPLAY WAYLAND_DISPLAY=flames $0 studio --backend cpu assets/chelsea.flame.ron";
    let mut command = Command::new("bash");
    command.args(["-c", script, env!("CARGO_BIN_EXE_flames")]);
    command.env("XDG_RUNTIME_DIR", folder.path("")).env("XDG_STATE_HOME", folder.path("state"));
    let mut screen = Screen::running(command, "wayland", "1280x720");
    let is_fur = |pixel: &&image::Rgb<u8>| pixel[0] > 90 && pixel[0] > pixel[2].saturating_add(25);
    screen.score_above(30_000.0, "cat", |shot| shot.pixels().filter(is_fur).count() as f64);
    let under_menu = |shot: &image::RgbImage| image::imageops::crop_imm(shot, 10, 35, 120, 120).to_image();
    let before = under_menu(&screen.shot());
    // The File menu. The pointer must have entered the window before it clicks.
    screen.xdotool("mousemove 22 15");
    screen.wait_for_frames(8);
    screen.xdotool("click 1");
    screen.score_above(0.2, "menu", |shot| {
        under_menu(shot).pixels().zip(before.pixels()).filter(|(now, then)| now != then).count() as f64
            / 120.0
            / 120.0
    });
}
