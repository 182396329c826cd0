"""Takes a link network's timetable apart into trips. `kernel` says how."""
