// One step of the optimizer for one parameter: Adam with decoupled decay, or plain gradient
// descent, and then back within bounds. The variation compiler lowers it for both back ends.

struct State {
    value: f32,
    // Running means of the gradient and of its square.
    mean: f32,
    square: f32,
}

// Matches `Rule` in `src/plan/job.rs`.
struct Rule {
    rate: f32,
    decay: f32,
    low: f32,
    high: f32,
}

// Matches `Pace` in `src/plan/job.rs`.
struct Pace {
    rate: f32,
    mean_share: f32,
    square_share: f32,
    adaptive: f32,
}

fn update(state: State, gradient: f32, rule: Rule, pace: Pace) -> State {
    let mean = mix(state.mean, gradient, pace.mean_share);
    let square = mix(state.square, gradient * gradient, pace.square_share);
    let slope = select(gradient, mean / (sqrt(square) + 1e-12), pace.adaptive > 0.0);
    let moved = state.value - pace.rate * rule.rate * (slope + rule.decay * state.value);
    // A parameter that starts out of bounds may come back, and is never thrown back.
    let value = clamp(moved, min(rule.low, state.value), max(rule.high, state.value));
    return State(value, mean, square);
}
