"""The words and numerals that a page adds to its document."""

_ENGLISH = "Abstract,Appendix,Chapter,Contents,Example,Figure,Index,Keywords,Notes,Part,References,Section,Table,item"
_ENGLISH += ",Technical report,Proof,Tip,Warning"
_TRANSLATIONS = {
    "ca": "Resum,Apèndix,Capítol,Contingut,Exemple,Figura,Índex,Paraules clau,Notes,Part,Referències,Secció,Taula,punt"
    ",Informe tècnic,Prova,Consell,Avís",
    "cs": "Abstrakt,Příloha,Kapitola,Obsah,Příklad,Obrázek,Rejstřík,Klíčová slova,Poznámky,Část,Literatura,Oddíl"
    ",Tabulka,bod,Technická zpráva,Korektura,Tip,Varování",
    "de": "Zusammenfassung,Anhang,Kapitel,Inhalt,Beispiel,Abbildung,Register,Schlagwörter,Anmerkungen,Teil,Literatur"
    ",Abschnitt,Tabelle,Punkt,Technischer Bericht,Korrekturfassung,Tipp,Warnung",
    "es": "Resumen,Apéndice,Capítulo,Contenido,Ejemplo,Figura,Índice,Palabras clave,Notas,Parte,Referencias,Sección"
    ",Tabla,punto,Informe técnico,Prueba,Consejo,Aviso",
    "fr": "Résumé,Annexe,Chapitre,Sommaire,Exemple,Figure,Index,Mots-clés,Notes,Partie,Références,Section,Tableau,point"
    ",Rapport technique,Épreuve,Astuce,Attention",
}
_ROMAN = "M CM D CD C XC L XL X IX V IV I".split()
_ROMAN_VALUES = (1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1)


def words_in(language: str) -> dict[str, str]:
    """Each English word with its translation, or with itself if we lack the language."""
    translation = _TRANSLATIONS.get(language.lower().partition("-")[0], _ENGLISH)
    return dict(zip(_ENGLISH.split(","), translation.split(","), strict=True))


def numeral(number: int, style: str) -> str:
    """`style` is how 1 is written, as in the `type` of HTML's `ol`: 1, a, A, i or I."""
    text = ""
    if style in "aA":
        while number:
            number, letter = divmod(number - 1, 26)
            text = chr(ord(style) + letter) + text
    elif style in "iI" and number < 4000:
        for letters, value in zip(_ROMAN, _ROMAN_VALUES, strict=True):
            times, number = divmod(number, value)
            text += times * (letters if style == "I" else letters.lower())
    return text or str(number)
