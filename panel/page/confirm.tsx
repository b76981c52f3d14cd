/** The question that comes before a fault that can cost data. Cancel has the focus. */
import { useEffect, useRef, useState } from "preact/hooks";

interface Question {
  title: string;
  cost: string;
  /** The words on the button that goes ahead. */
  verb: string;
  action(): void;
}

let show: (question: Question) => void;

export function askFirst(question: Question): void {
  show(question);
}

export function Confirmation() {
  const [question, setQuestion] = useState<Question>();
  const dialog = useRef<HTMLDialogElement>(null);
  show = setQuestion;
  useEffect(() => question && dialog.current!.showModal(), [question]);
  const close = () => dialog.current!.close();
  return (
    <dialog ref={dialog} role="alertdialog" aria-labelledby="question" aria-describedby="cost">
      <h2 id="question">{question?.title}</h2>
      <p id="cost">{question?.cost}</p>
      <div class="row">
        <button type="button" onClick={close}>Cancel</button>
        <button type="button" class="danger" onClick={() => (close(), question!.action())}>
          {question?.verb}
        </button>
      </div>
    </dialog>
  );
}
