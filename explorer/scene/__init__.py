"""Layouts, colours, frames and narration from a trace. No widgets."""
