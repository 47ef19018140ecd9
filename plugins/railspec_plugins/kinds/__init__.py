"""The kinds of plan. Each lowers its plan to a form, and lifts the solution into a timetable."""
