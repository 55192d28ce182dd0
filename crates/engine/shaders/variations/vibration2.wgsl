// V = p plus two plane waves. The first travels along `dir` and displaces at `angle` to that, by
// amp · sin(2π · (freq · s + phase/freq)), with s the part of p along `dir`.
// Four cosines of s modulate it, each with a depth and a frequency: dm the direction, tm the angle,
// fm the phase and am the amplitude. The second wave's parameters have a 2 in their names.
//@ fractorium vibration2 dm2=d2m dmfreq2=d2mfreq tm2=t2m tmfreq2=t2mfreq fm2=f2m fmfreq2=f2mfreq am2=a2m amfreq2=a2mfreq

override dir: f32 = 0.0;
override angle: f32 = 1.5708;
override freq: f32 = 1.0;
override amp: f32 = 0.25;
override phase: f32 = 0.0;
override dir2: f32 = 1.5708;
override angle2: f32 = 1.5708;
override freq2: f32 = 1.0;
override amp2: f32 = 0.25;
override phase2: f32 = 0.0;
override dm: f32 = 0.0;
override dmfreq: f32 = 0.1;
override tm: f32 = 0.0;
override tmfreq: f32 = 0.1;
override fm: f32 = 0.0;
override fmfreq: f32 = 0.1;
override am: f32 = 0.0;
override amfreq: f32 = 0.1;
override d2m: f32 = 0.0;
override d2mfreq: f32 = 0.1;
override t2m: f32 = 0.0;
override t2mfreq: f32 = 0.1;
override f2m: f32 = 0.0;
override f2mfreq: f32 = 0.1;
override a2m: f32 = 0.0;
override a2mfreq: f32 = 0.1;

struct Wave { heading: f32, angle: f32, frequency: f32, amplitude: f32, phase: f32 }

fn displacement(p: vec2f, wave: Wave, depths: vec4f, frequencies: vec4f) -> vec2f {
    let changes = depths * cos(TAU * dot(p, direction(wave.heading)) * frequencies);
    let heading = wave.heading + changes.x;
    let t = TAU * wave.frequency * dot(p, direction(heading)) + (TAU * wave.phase + changes.z) / wave.frequency;
    return wave.amplitude * (1.0 + changes.w) * sin(t) * direction(heading + wave.angle + changes.y);
}

fn variation(p: vec2f, weight: f32) -> vec2f {
    let first = displacement(
        p, Wave(dir, angle, freq, amp, phase),
        vec4f(dm, tm, fm, am), vec4f(dmfreq, tmfreq, fmfreq, amfreq),
    );
    let second = displacement(
        p, Wave(dir2, angle2, freq2, amp2, phase2),
        vec4f(d2m, t2m, f2m, a2m), vec4f(d2mfreq, t2mfreq, f2mfreq, a2mfreq),
    );
    return weight * (p + first + second);
}
