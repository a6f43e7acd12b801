import pytest

from sktrop._tables.delimited import choose_delimiter


@pytest.mark.parametrize(
    ("text", "width", "delimiter"),
    [
        ("Run, 2024\n1,5;2\n3,5;4", None, ";"),
        ("Run, 2024\nid;a;b\nx, 2;6.2;2.5\nx, 5;5.6;27", None, ";"),
        ("1,5 2,5\n3,5 4,5", None, " "),
        ("gi|2|x 75 6\ngi|5|x 69 88", None, " "),
        ("name\tAuthor, year\na\tSmith, 2020\nb\tLi, 2021", None, "\t"),
        ("name,chromosomes\na,1;2;3\nb,4;5;6", None, ","),
        ("My genes\nname,species name\ng1,Homo sapiens", None, ","),
        ("a\tx, 5\nb\tx, 6", 2, "\t"),
        ("old new\ngi|0 a;1\ngi|1 a;2", 2, " "),
    ],
)
def test_punctuation_in_cells_is_not_the_delimiter(text, width, delimiter):
    assert choose_delimiter(text, width=width) == delimiter
