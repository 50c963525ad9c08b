from explorer.ui.common.bridge import serve_page
from explorer.ui.lessons import LessonsPage

serve_page(LessonsPage())
