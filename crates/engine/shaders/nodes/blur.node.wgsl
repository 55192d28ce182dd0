// A Gaussian blur.

override radius: f32 = 0.02; // 0 to 0.5: the deviation, where the long side is 2
