//! A palette file.

/// A colour is red + 256 · green + 65536 · blue.
pub const GRADIENTS: &str = "comment {\r\n Two gradients\r\n}\r\n\
    first {\r\ngradient:\r\n title=\"Red {and} blue\" smooth=no\r\n index=100 color=255\r\n index=-100\r\n color=16711680\r\n\
    opacity:\r\n smooth=no index=0 opacity=255\r\n}\r\n\
    01 { gradient: index=7 color=65280 }\r\n";
