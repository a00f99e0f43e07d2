"""Windows's rule on files, imitated: one that is read-only or open can be neither replaced nor deleted."""

import errno
import os
import stat

import psutil


def imitate_windows(monkeypatch):
    """Only this process's open files count."""
    replace, unlink = os.replace, os.unlink

    def strict_replace(source, target):
        _refuse_if(_is_open(source) or _is_open(target) or _is_read_only(target), target)
        replace(source, target)

    def strict_unlink(path, *, dir_fd=None):
        _refuse_if(dir_fd is None and (_is_open(path) or _is_read_only(path)), path)
        unlink(path, dir_fd=dir_fd)

    monkeypatch.setattr(os, "replace", strict_replace)
    monkeypatch.setattr(os, "unlink", strict_unlink)


def _refuse_if(is_refused, path):
    if is_refused:
        raise PermissionError(errno.EACCES, "Access is denied", str(path))


def _is_open(path):
    return os.path.realpath(path) in {file.path for file in psutil.Process().open_files()}


def _is_read_only(path):
    return os.path.lexists(path) and not os.lstat(path).st_mode & stat.S_IWUSR
