"""The parts of the page. They read the store and draw; they compute no mathematics."""
