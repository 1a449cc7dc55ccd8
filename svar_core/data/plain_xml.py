"""XML that cannot define entities, and so cannot expand or refer to other files."""

from xml.parsers import expat

from svar_core.errors import DataError


def xml_parser(encoding: str | None = None) -> expat.XMLParserType:
    def refuse_definitions(_name: str, _system: object, _public: object, has_own: int) -> None:
        if has_own:
            raise DataError(
                "The file defines XML entities or types of its own, which are not read. Open it "
                "in the program that made it, and save a copy."
            )

    parser = expat.ParserCreate(encoding)
    parser.StartDoctypeDeclHandler = refuse_definitions
    parser.buffer_text = True
    return parser
