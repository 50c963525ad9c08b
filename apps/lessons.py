from explorer.ui.bridge import serve_page
from explorer.ui.lessons import LessonsPage

serve_page(LessonsPage())
