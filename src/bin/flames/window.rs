//! What the commands that open a window share.

use bevy::prelude::*;
use fractal_flames_cli::{Adapter, Size};

use crate::{Result, headless};

/// The adapter that will draw the window of `what`. Bevy panics without one, or without a display.
pub fn adapter(what: &str) -> Result<Adapter> {
    let is_set = |variable: &str| std::env::var_os(variable).is_some_and(|name| !name.is_empty());
    if cfg!(target_os = "linux") && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
    {
        return Err(format!("{what} needs a display, and neither DISPLAY nor WAYLAND_DISPLAY is set").into());
    }
    let advice = "on Debian, install mesa-vulkan-drivers";
    Ok(headless::adapter().ok_or_else(|| format!("{what} needs a graphics driver; {advice}"))?)
}

/// One number is the width of a window of 16:9.
pub fn size(size: Size) -> UVec2 {
    match size {
        Size::LongSide(width) => UVec2::new(width, (width * 9 / 16).max(1)),
        Size::Exact(size) => size,
    }
}
