// A picture or a video, just large enough to cover the frame.
