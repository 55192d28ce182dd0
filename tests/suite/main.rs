//! The tests, in one program so that Bevy is linked once.

mod command;
mod examples;
mod flam3_files;
mod flam3_pictures;
mod headless;
mod pictures;
mod saved_files;
mod scene;
