//! `flames play` in a real window under Xvfb.

use std::fs::File;
use std::net::{SocketAddr, UdpSocket};

use bevy::prelude::*;
use bevy_fractal_flames::FlameFile;
use bevy_fractal_flames::prelude::*;
use rosc::{OscMessage, OscPacket};

use crate::clips::Audience;
use crate::folder::{Folder, said};
use crate::screen::Screen;
use crate::shared::artworks::disc;

const MAGENTA: Srgba = Srgba::rgb(1.0, 0.0, 1.0);

fn save(folder: &Folder, name: &str, artworks: impl IntoIterator<Item = Artwork>) {
    FlameFile::new(artworks).save(folder.path(name)).unwrap();
}

/// A `PATH` on which the programs that keep a screen awake touch nothing but `awake.txt`.
fn path_with_stand_ins(folder: &Folder) -> String {
    use std::os::unix::fs::PermissionsExt;
    let inhibitor = "shift $(($# - 1)); echo started > awake.txt; \"$1\"; echo ended >> awake.txt";
    for (name, script) in [("systemd-inhibit", inhibitor), ("xdg-screensaver", "")] {
        std::fs::write(folder.path(name), format!("#!/bin/sh\n{script}\n")).unwrap();
        std::fs::set_permissions(folder.path(name), std::fs::Permissions::from_mode(0o755)).unwrap();
    }
    format!("{}:{}", folder.path("").display(), std::env::var("PATH").unwrap())
}

/// What it prints goes to `out.txt` and `err.txt`.
fn play(folder: &Folder, words: &str) -> Screen {
    let mut command = folder.command(&format!("play {words} --window --size 160x90 --backend cpu"));
    let [out, err] = ["out.txt", "err.txt"].map(|name| File::create(folder.path(name)).unwrap());
    command.stdout(out).stderr(err).env("PATH", path_with_stand_ins(folder));
    Screen::running(command, "play", "160x90")
}

/// Waits until the middle of the screen has the channels of a colour, with black beside it.
fn shows(screen: &mut Screen, label: &str, color: Srgba) {
    screen.score_above(0.0, label, |shot| {
        let is_alike = |(shown, wanted): (&u8, u8)| if wanted > 0 { *shown > 60 } else { *shown < 5 };
        let is_disc = shot[(80, 45)].0.iter().zip(color.to_u8_array_no_alpha()).all(is_alike);
        f64::from(is_disc && shot[(45, 45)].0 == [0; 3])
    });
}

/// Waits for a line that has `part` in it, and returns what follows that.
pub fn prints(screen: &mut Screen, folder: &Folder, name: &str, part: &str) -> String {
    let rest = || {
        let text = String::from_utf8(folder.read(name)).unwrap();
        Some(text.split_once(part)?.1.split_once('\n')?.0.to_owned())
    };
    screen.score_above(0.0, "waiting", |_| rest().is_some().into());
    rest().unwrap()
}

#[test]
fn an_osc_message_moves_a_running_show_whose_devices_are_missing() {
    let (folder, mut artwork) = (Folder::new(), disc(Srgba::BLUE));
    let red = Signal::new(SignalSource::osc("/red")).with_target("flames[0].generators[0].color.red");
    artwork.signals.push(red.with_smoothing(0.1));
    save(&folder, "a.flame.ron", [artwork]);
    let mut screen = play(&folder, "a.flame.ron --osc 0 --audio no-such-microphone --midi no-such-keyboard");
    let address: SocketAddr = prints(&mut screen, &folder, "out.txt", "OSC: listening on ").parse().unwrap();
    assert!(address.ip().is_loopback());
    prints(
        &mut screen,
        &folder,
        "out.txt",
        if cfg!(feature = "audio") { "no-such-microphone" } else { "`audio`" },
    );
    shows(&mut screen, "resting", Srgba::BLUE);
    let sender = UdpSocket::bind("127.0.0.1:0").unwrap();
    for (values, label, color) in
        [([1e30, f32::NAN], "moved", MAGENTA), ([f32::NAN, 0.0], "back", Srgba::BLUE)]
    {
        for value in values {
            let packet = OscPacket::Message(OscMessage { addr: "/red".into(), args: vec![value.into()] });
            sender.send_to(&rosc::encoder::encode(&packet).unwrap(), address).unwrap();
        }
        shows(&mut screen, label, color);
    }
    assert!(!String::from_utf8_lossy(&folder.read("err.txt")).contains("ALSA lib"));
}

#[test]
fn a_playlist_skips_a_broken_file_follows_the_keys_and_reloads_what_is_saved() {
    let folder = Folder::new();
    save(&folder, "a.flame.ron", [disc(Srgba::RED)]);
    std::fs::write(folder.path("broken.flame.ron"), "(version: 1, compositions: [").unwrap();
    save(&folder, "c.flame.ron", [disc(Srgba::WHITE), disc(Srgba::BLUE)]);
    let mut screen =
        play(&folder, "a.flame.ron broken.flame.ron missing.flame c.flame.ron#1 --hold 1e6 --morph 0.3");
    for name in ["broken.flame.ron: ", "missing.flame: "] {
        assert!(prints(&mut screen, &folder, "err.txt", name).ends_with("it is skipped"));
    }
    shows(&mut screen, "first", Srgba::RED);
    screen.xdotool("search --name Flames windowfocus --sync");
    screen.xdotool("key Right");
    shows(&mut screen, "next", Srgba::BLUE);

    save(&folder, "broken.flame.ron", [disc(Srgba::GREEN)]);
    std::fs::write(folder.path("c.flame.ron"), "half a file").unwrap();
    prints(&mut screen, &folder, "err.txt", "its earlier flames stay");
    shows(&mut screen, "kept", Srgba::BLUE);
    save(&folder, "c.flame.ron", [disc(Srgba::WHITE), disc(MAGENTA)]);
    shows(&mut screen, "saved", MAGENTA);
    screen.xdotool("key Left");
    shows(&mut screen, "mended", Srgba::GREEN);
    screen.xdotool("key Escape");
    assert!(screen.wait_for_end().success());
}

#[test]
fn a_playlist_morphs_from_flame_to_flame_by_itself_and_loops_and_keeps_the_screen_awake_until_it_is_killed() {
    let folder = Folder::new();
    save(&folder, "pack.flame.ron", [disc(Srgba::RED), disc(Srgba::BLUE)]);
    let mut screen = play(&folder, "pack.flame.ron --hold 1 --morph 1.5 --monitor 0");
    shows(&mut screen, "first", Srgba::RED);
    screen.score_above(60.0, "between", |shot| shot[(80, 45)][0].min(shot[(80, 45)][2]).into());
    shows(&mut screen, "second", Srgba::BLUE);
    shows(&mut screen, "again", Srgba::RED);
    assert_eq!(folder.read("awake.txt"), b"started\n");
    drop(screen);
    crate::waiting::wait("the inhibitor ends", || {
        (folder.read("awake.txt") == b"started\nended\n").then_some(())
    });
}

#[test]
fn a_monitor_that_is_not_there_ends_the_show_with_a_list_of_those_that_are() {
    let folder = Folder::new();
    save(&folder, "a.flame.ron", [disc(Srgba::RED)]);
    let status = play(&folder, "a.flame.ron --monitor 7").wait_for_end();
    let error = String::from_utf8(folder.read("err.txt")).unwrap();
    assert!(status.code() == Some(1) && error.contains("there is no monitor 7; 0 is "), "{error}");
}

#[test]
fn a_show_is_streamed_and_outlives_an_audience_that_hangs_up() {
    let (folder, audience) = (Folder::new(), Audience::new());
    save(&folder, "a.flame.ron", [disc(Srgba::RED)]);
    let mut screen = play(&folder, &format!("a.flame.ron --stream {}", audience.url()));
    let has_disc = |frame: &image::RgbImage, channel: usize| {
        frame[(80, 45)][channel] > 60 && frame[(80, 45)][2 - channel] < 20 && frame[(30, 45)][channel] < 20
    };
    audience.watch([160, 90], |frame| has_disc(frame, 0));
    prints(&mut screen, &folder, "err.txt", "warning: ");
    save(&folder, "a.flame.ron", [disc(Srgba::BLUE)]);
    audience.watch([160, 90], |frame| has_disc(frame, 2));
    shows(&mut screen, "streamed", Srgba::BLUE);
    screen.xdotool("search --name Flames windowfocus --sync");
    screen.xdotool("key b");
    audience.watch([160, 90], |frame| frame[(80, 45)].0.iter().all(|&level| level < 20));
}

#[test]
fn a_show_with_nothing_to_show_or_a_wrong_flag_ends_with_the_cause() {
    let folder = Folder::new();
    save(&folder, "a.flame.ron", [disc(Srgba::RED)]);
    for (words, code, cause) in [
        ("missing.flame shapes.png", 1, "none of these files"),
        ("a.flame.ron", 1, "needs a display"),
        ("--audio a.flame.ron a.flame.ron", 2, "put the flame files first"),
        ("a.flame.ron --osc 99999", 2, "must be a port"),
    ] {
        let mut command = folder.command(&format!("play {words}"));
        let output = command.env("DISPLAY", "").env("WAYLAND_DISPLAY", "").output().unwrap();
        assert!(
            output.status.code() == Some(code) && said(&output).contains(cause),
            "{words}: {}",
            said(&output)
        );
    }
}
