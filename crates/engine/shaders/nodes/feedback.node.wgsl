// What its input was in the last frame. Wire a later node into it for trails and tunnels.
