pub(super) fn play() {}
