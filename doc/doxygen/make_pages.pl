#!/usr/bin/env perl
# Turns the README, the manual and the tutorials into pages for Doxygen. Their
# Markdown is written to be read in the repository, so links, pictures and
# Doxygen's special characters are translated. A dead link is an error.
#
# Usage, from the top of the checkout: make_pages.pl OUTPUT_DIRECTORY
use strict;
use warnings;

my $output    = shift;
my @manual    = glob 'doc/*.md';
my @tutorials = map { m{^examples/([^/]+)/} } glob 'examples/*/doc/intro.md';
my $status    = 0;

sub read_file {
  open my $file, '<:raw', $_[0] or die "Cannot read $_[0]: $!\n";
  local $/;
  return scalar <$file>;
}

sub write_file {
  my ($name, @parts) = @_;
  open my $file, '>:raw', "$output/$name" or die "Cannot write $output/$name: $!\n";
  print {$file} @parts;
  close $file or die "Cannot write $output/$name: $!\n";
}

# The label of the page that shows a path, if there is one.
sub page_of {
  my ($path) = @_;
  return 'index'     if $path eq 'README.md';
  return "manual-$1" if $path =~ m{^doc/([^/]+)\.md$};
  my ($name) = grep { $path =~ m{^examples/$_(/doc|/doc/\w+\.md|/$_\.cc)?/?$} } @tutorials;
  return $name;
}

# The label of a heading: its page, and the anchor that GitHub would give it.
sub label {
  my ($page, $heading) = @_;
  return "$page-" . lc($heading) =~ tr/ /-/r =~ s/[^a-z0-9_-]//gr;
}

sub translate_link {
  my ($source, $is_picture, $text, $target) = @_;
  return "$is_picture\[$text]($target)" if $target =~ /^\w+:/;

  my ($path, $anchor) = split /#/, $target;
  $path = $path eq '' ? $source : ($source =~ s{[^/]*$}{}r) . $path;
  1 while $path =~ s{[^/.][^/]*/\.\./}{} || $path =~ s{(^|/)\./}{$1};
  if (!-e $path) {
    warn "$source: error: the link to $target leads nowhere\n";
    $status = 1;
    return $text;
  }
  if ($is_picture) {
    my $name = $path =~ tr{/}{-}r;
    write_file($name, read_file($path));
    return "![$text]($name)";
  }
  my $page = page_of($path) // return $text;
  return '[' . $text =~ tr/`//dr . '](@ref ' . ($anchor ? label($page, $anchor) : $page) . ')';
}

sub translate_prose {
  my ($source, $text) = @_;
  $text =~ s{(`[^`]+`)|(!?)\[([^\[\]]*)\]\(([^)\s]+)\)|(\\\|)|([\\@%<]|(?<=\s)::|\#(?=\w))}
            {$1 // $5 // (defined $6 ? "\\$6" : translate_link($source, $2, $3, $4))}ge;
  return $text;
}

# A file's Markdown for Doxygen. Its first heading is the title of the page if
# nothing has been written to that page yet.
my (%has_title, %is_taken);
sub translate {
  my ($source, $markdown) = @_;
  my $page = page_of($source);
  my $result = '';
  for my $block (split /(^ *```.*?^ *```\n|(?<=\n\n)(?:    .*?\n)+(?=\n|\z)|^#+ [^\n]*\n)/ms, $markdown) {
    if (my ($level, $heading) = $block =~ /\A(#+) (.*)\n\z/) {
      my $label = $has_title{$page}++ ? label($page, $heading) : $page;
      $label .= '-again' while $is_taken{$label}++;
      $level =~ s/^##/#/;
      $result .= "$level " . translate_prose($source, $heading =~ tr/`//dr);
      # Doxygen labels the main page itself.
      $result .= $label eq 'index' ? "\n" : $label eq $page ? " {#$label}\n\n[TOC]\n" : " {#$label}\n";
    }
    else {
      $result .= $block =~ /\A( *```|    )/ ? $block : translate_prose($source, $block);
    }
  }
  return "$result\n";
}

sub fenced {
  my ($language, $code) = @_;
  $code =~ s/\A\n+|\s+\z//g;
  return $code eq '' ? '' : "\n```$language\n$code\n```\n\n";
}

# In a tutorial, comments that have their lines to themselves are the prose.
my $prose = qr{(?:^ *//.*\n)+}m;

sub commented_program {
  my $markdown = '';
  for my $block (split /($prose)/, $_[0]) {
    if ($block =~ /\A$prose/) {
      $block =~ s{^ *// ?}{}gm;
      $block =~ s/^\@sect(\d)\{(.*)\}$/"\n" . '#' x $1 . " $2\n"/gme;
      $markdown .= $block;
    }
    else {
      $markdown .= fenced('cpp', $block);
    }
  }
  return $markdown;
}

sub tutorial {
  my ($name) = @_;
  my ($intro, $results, $program) = map {"examples/$name/$_"} 'doc/intro.md', 'doc/results.md', "$name.cc";
  my $code = read_file($program);
  my $plain = "## The plain program\n" . fenced('cpp', $code =~ s/$prose//gr =~ s/\n{3,}/\n\n/gr);
  for my $file (grep { $_ ne $program } glob "examples/$name/*.{h,cc,prm}") {
    $plain .= '### ' . $file =~ s{.*/}{}r . "\n" . fenced($file =~ /prm$/ ? '' : 'cpp', read_file($file));
  }
  return translate($intro, read_file($intro)),
    translate($program, "## The commented program\n" . commented_program($code)),
    translate($results, read_file($results)),
    translate($program, $plain);
}

sub list_of_pages {
  my ($title, @pages) = @_;
  return "# $title {#\L$title\E}\n\n", map {"- \@subpage $_\n"} @pages;
}

write_file(page_of($_) . '.md', translate($_, read_file($_))) for 'README.md', @manual;
write_file("$_.md", tutorial($_)) for @tutorials;
write_file('manual.md', list_of_pages('Manual', map { page_of($_) } @manual));
write_file('tutorials.md', list_of_pages('Tutorials', @tutorials));
exit $status;
