//! The tests, in one program so that Bevy is linked once.

mod animate;
mod command;
mod desk;
mod examples;
mod families;
mod flam3_files;
mod flam3_pictures;
mod folder;
mod headless;
mod live_coding;
mod morphs;
mod pictures;
mod saved_files;
mod scene;
mod screen;
mod shapes;
mod solids;
mod stage;
mod studio_editing;
mod studio_files;
mod studio_window;
mod surfaces;
mod world;
