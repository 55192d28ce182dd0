//! The tests, in one program so that Bevy is linked once.

mod flam3_files;
