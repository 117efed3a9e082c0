"""The static site: `build` chooses the pages, `site` renders them, `folder` stores them."""
