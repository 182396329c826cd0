"""What can be worked out from a timetable: routes, arrival curves and link use."""
