"""A PC can be copied in the middle of any service, and the copy goes its own way."""

import copy
from pathlib import Path

from tests.dos.programs import com, said_by
from vgaquant.dos import PC


def test_in_the_middle_of_a_line_under_a_batch_file():
    com("mov byte [buffer], 9 | mov dx, buffer | dos 0Ah | say [buffer + 2]")
    Path("GO.BAT").write_text("@test\n@echo done")
    first = PC("GO.BAT").press("a").run(8)
    second = copy.deepcopy(first)
    assert said_by(first.press("b").press("enter")) == [0x6261]
    assert said_by(second.press("c").press("enter")) == [0x6361]
    assert second.output == "ac\rdone\n"


def test_inside_a_mouse_handler_with_a_page_of_ems_mapped():
    code = """
        mov bx, 1 | mov ah, 43h | int 67h | xor bx, bx | mov ax, 4400h | int 67h | point fs, 0E000h
        mouse 0 | mouse 1 | mov cx, 2 | mov dx, event | mouse 0Ch
        waiting: cmp word [fs:0], 0 | je waiting | say [fs:0]"""
    handler = "event: mov ah, 0 | int 16h | add [fs:0], al | retf"
    first = PC(com(code, handler)).click(0, 0).run(8)
    second = copy.deepcopy(first)
    assert [said_by(pc.press(key)) for pc, key in ((first, "a"), (second, "b"))] == [[97], [98]]
