"""Lessons: Markdown files that drive the live stepper."""

from explorer.ui.lessons.page import LessonsPage

__all__ = ["LessonsPage"]
