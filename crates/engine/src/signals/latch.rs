//! The level of a control, which shows a press for at least one frame.

/// A drum pad lets go within a few milliseconds, and otherwise no frame would see it.
#[derive(Clone, Copy, Default)]
pub(super) struct Latch {
    pub level: f32,
    /// Whether it has left 0 in this frame, and whether it has gone back since.
    is_pressed: bool,
    is_released: bool,
}

impl Latch {
    pub fn set(&mut self, level: f32) {
        self.is_pressed |= self.level == 0.0 && level > 0.0;
        self.is_released = self.is_pressed && level == 0.0;
        if !self.is_released {
            self.level = level;
        }
    }

    /// Like [`set`](Self::set), for a note, which may be struck again while it is held.
    pub fn strike(&mut self, level: f32) {
        self.is_pressed |= level > 0.0;
        self.set(level);
    }

    pub fn start_frame(&mut self) {
        *self = Self { level: if self.is_released { 0.0 } else { self.level }, ..Self::default() };
    }
}
