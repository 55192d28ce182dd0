// Another composition, with its own background and graph.
