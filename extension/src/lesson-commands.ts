/** Opening lessons, and restoring clean copies of them. */

import type { JupyterFrontEnd } from "@jupyterlab/application";
import { Dialog } from "@jupyterlab/apputils";
import { PathExt } from "@jupyterlab/coreutils";
import type { INotebookTracker } from "@jupyterlab/notebook";
import type { Api, Lesson, Overview } from "./api";
import { addCommand, Command } from "./commands";
import type { Course } from "./course";
import { choose, confirm, tell } from "./dialogs";
import type { Documents } from "./documents";
import { courseIcon } from "./icon";

export function addLessonCommands(
  app: JupyterFrontEnd,
  tracker: INotebookTracker,
  { api, course, documents }: { api: Api; course: Course; documents: Documents },
): void {
  const title = (lesson: Lesson) => `Lesson ${lesson.number}: ${lesson.question}`;
  const numbered = (number: unknown) =>
    course.overview?.lessons.find((lesson) => lesson.number === number);

  async function overview(): Promise<Overview> {
    await course.refresh();
    if (!course.overview || course.serverProblem) {
      throw new Error(course.serverProblem);
    }
    return course.overview;
  }

  async function open(lesson: Lesson, folder: string): Promise<void> {
    await api.copyIfMissing(lesson);
    await app.commands.execute("docmanager:open", { path: PathExt.join(folder, lesson.file) });
  }

  addCommand(app, Command.continue, {
    label: "Continue the Course",
    caption: "Open the lesson that you were working on",
    icon: (args) => (args.card ? courseIcon : undefined),
    execute: async () => {
      const { next, folder } = await overview();
      const lesson = numbered(next);
      await (lesson ? open(lesson, folder) : app.commands.execute(Command.openLesson));
    },
  });

  addCommand(app, Command.openLesson, {
    label: (args) => {
      const lesson = numbered(args.number);
      return lesson ? title(lesson) : "Open a Lesson…";
    },
    icon: (args) => (args.card ? courseIcon : undefined),
    execute: async (args) => {
      const { lessons, next, folder } = await overview();
      const lesson =
        numbered(args.number) ?? (await choose("Open a lesson", lessons, title, numbered(next)));
      if (lesson) {
        await open(lesson, folder);
      }
    },
  });

  addCommand(app, Command.cleanCopy, {
    label: "Get a Clean Copy of a Lesson…",
    execute: async (args) => {
      const { lessons, folder } = await overview();
      const inView = PathExt.basename(tracker.currentWidget?.context.path ?? "");
      const current = lessons.find(({ file }) => file === inView);
      const lesson =
        numbered(args.number) ?? (await choose("A clean copy of…", lessons, title, current));
      const explanation = "Your own copy is kept under another name, and your answers stay.";
      const yes = Dialog.okButton({ label: "Get a clean copy" });
      if (
        !lesson ||
        !(await confirm(`Start lesson ${lesson.number} afresh?`, [explanation], yes))
      ) {
        return;
      }
      const replace = () => api.cleanCopy(lesson);
      const { kept } = await documents.whileReplacing(folder, replace, lesson.file);
      if (lesson !== current) {
        await open(lesson, folder);
      }
      if (kept) {
        await tell(`Lesson ${lesson.number} is clean`, [`Your own copy is kept as ${kept}.`]);
      }
    },
  });
}
