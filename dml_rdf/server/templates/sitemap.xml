<?xml version="1.0" encoding="UTF-8"?>
{% set outer, inner = ("sitemapindex", "sitemap") if is_index else ("urlset", "url") %}
<{{ outer }} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{% for address in addresses %}
<{{ inner }}><loc>{{ site }}{{ address }}</loc></{{ inner }}>
{% endfor %}
</{{ outer }}>
